#include "kernel/net/socket_tables.hpp"

#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include "kernel/base/real.hpp"
#include "kernel/files/file_records.hpp"
#include "kernel/state.hpp"

namespace met::kernel {
namespace {

using Row = Text<256>;

// Those of the kernel's enum socket_state, and its flag for a listener.
constexpr uint32_t kUnconnected = 1;
constexpr uint32_t kConnected = 3;
constexpr uint32_t kAcceptsConnections = 0x1'0000;

void write_hex(Row& row, uint64_t number, int digits) {
  while (digits-- > 0)
    row << std::string_view("0123456789ABCDEF" + ((number >> (4 * digits)) & 15), 1);
}

void write_padded(Row& row, uint64_t number, size_t columns) {
  Text<24> digits;
  for (size_t used = std::string_view(digits << number).size(); used < columns; ++used) row << " ";
  row << digits;
}

// Linux prints the host as words in the processor's byte order.
void write_endpoint(Row& row, int domain, const Address& address, bool is_known) {
  sockaddr_in6 name = {};
  socklen_t name_bytes = sizeof name;
  if (is_known) store_address(domain, address, &name, &name_bytes);
  uint32_t words[4];
  const bool is_ipv4 = domain == AF_INET;
  const size_t offset =
      is_ipv4 ? offsetof(sockaddr_in, sin_addr) : offsetof(sockaddr_in6, sin6_addr);
  std::memcpy(words, reinterpret_cast<const char*>(&name) + offset, sizeof words);
  row << " ";
  for (int i = 0; i < (is_ipv4 ? 1 : 4); ++i) write_hex(row, words[i], 8);
  write_hex(row << ":", is_known ? address.port : 0, 4);
}

int tcp_state_of(const Socket& socket) {
  switch (socket.phase) {
    case Phase::kListening: return TCP_LISTEN;
    case Phase::kConnecting: return TCP_SYN_SENT;
    case Phase::kConnected: break;
    default: return TCP_CLOSE;
  }
  if (!socket.is_stream()) return TCP_ESTABLISHED;
  if (socket.peer_finished) return socket.write_shut ? TCP_CLOSE : TCP_CLOSE_WAIT;
  return socket.write_shut ? TCP_FIN_WAIT2 : TCP_ESTABLISHED;
}

// That of its stand-in, or 0 if it is not yet accepted.
uint64_t inode_of(const Socket& socket) {
  for (const Process& process : state().processes) {
    const auto* found = std::ranges::find(process.descriptors, &socket, &Descriptor::file);
    if (found == process.descriptors.end()) continue;
    Text<48> link;
    link << "/proc/" << process.real_id << "/fd/" << found - process.descriptors.begin();
    return inode_number_of(AT_FDCWD, link.c_str(), 0);
  }
  return 0;
}

void write_ip_row(Row& row, const Socket& socket, uint64_t number) {
  const int tcp_state = tcp_state_of(socket);
  write_padded(row, number, socket.is_stream() ? 4 : 5);
  write_endpoint(row << ":", socket.domain, socket.local, true);
  write_endpoint(row, socket.domain, socket.remote,
                 tcp_state != TCP_LISTEN && tcp_state != TCP_CLOSE);
  write_hex(row << " ", tcp_state, 2);
  write_hex(row << " 00000000:", socket.received.size() + socket.unaccepted.size(), 8);
  write_padded(row << " 00:00000000 00000000 ", real(SYS_geteuid), 5);
  row << "        0 " << inode_of(socket) << " 1 0000000000000000 "
      << (socket.is_stream() ? "100 0 0 10 0\n" : "0\n");
}

void write_unix_row(Row& row, const Socket& socket) {
  row << "0000000000000000: 00000002 00000000 ";
  write_hex(row, socket.phase == Phase::kListening ? kAcceptsConnections : 0, 8);
  write_hex(row << " ", socket.type, 4);
  write_hex(row << " ", socket.phase == Phase::kConnected ? kConnected : kUnconnected, 2);
  row << " " << inode_of(socket) << " ";
  std::string_view name(reinterpret_cast<const char*>(socket.local_name.bytes),
                        sizeof socket.local_name.bytes);
  while (name.ends_with('\0')) name.remove_suffix(1);
  for (const char& letter : name) row << (letter == '\0' ? "@" : std::string_view(&letter, 1));
  row << "\n";
}

bool is_listed_in(std::string_view table, const Socket& socket) {
  if (socket.is_unix()) return table == "unix";
  return table.starts_with(socket.is_stream() ? "tcp" : "udp") &&
         table.ends_with('6') == (socket.domain == AF_INET6) &&
         (!socket.is_stream() || tcp_state_of(socket) != TCP_CLOSE);
}

}  // namespace

bool is_socket_table(std::string_view name) {
  return name == "tcp" || name == "tcp6" || name == "udp" || name == "udp6" || name == "unix";
}

void write_socket_table(std::string_view name, ByteQueue& rows) {
  uint64_t count = 0;
  for (const Socket& socket : state().network.bound) {
    if (!is_listed_in(name, socket)) continue;
    Row row;
    socket.is_unix() ? write_unix_row(row, socket) : write_ip_row(row, socket, count++);
    rows.append(row);
  }
}

}  // namespace met::kernel
