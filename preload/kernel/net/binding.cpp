#include "kernel/net/binding.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernel/files/file_changes.hpp"
#include "kernel/files/paths.hpp"
#include "kernel/outputs.hpp"

namespace met::kernel {
namespace {

// Linux's default range for the ports that it chooses.
constexpr uint32_t kFirstChosenPort = 32'768;
constexpr uint32_t kChosenPorts = 28'232;
// Nodes start far apart in it, so that a chosen port on the loopback address names one node.
constexpr uint32_t kPortsBetweenNodes = 2'003;
constexpr uint32_t kChosenNames = 0x1000;

long parse_unix_name(const void* name, socklen_t name_bytes, Address& spelt) {
  constexpr socklen_t kPathOffset = offsetof(sockaddr_un, sun_path);
  if (name_bytes <= kPathOffset || name_bytes > sizeof(sockaddr_un)) return -EINVAL;
  if (name == nullptr) return -EFAULT;
  const auto& given = *static_cast<const sockaddr_un*>(name);
  if (given.sun_family != AF_UNIX) return -EINVAL;
  const char* end = given.sun_path + (name_bytes - kPathOffset);
  if (given.sun_path[0] != '\0') end = std::find(given.sun_path, end, '\0');
  spelt = {.family = Family::kUnix};
  std::copy(given.sun_path, end, spelt.bytes);
  return 0;
}

bool receives(const Socket& socket) {
  return !socket.is_stream() || (socket.phase == Phase::kListening && !socket.read_shut);
}

bool is_path(const Address& name) { return name.bytes[0] != 0; }

// A name may fill the address and leave no room for a zero byte.
const char* path_of(const Address& name, ByteQueue* storage = current_thread().real_paths) {
  Text<sizeof(Address::bytes) + 1> spelt;
  spelt << std::string_view(reinterpret_cast<const char*>(name.bytes), sizeof name.bytes);
  storage[0].drop(storage[0].size());
  storage[0].append(spelt);
  return real_path(AT_FDCWD, storage[0].as_c_string(), storage[1]);
}

// Nodes spell one path in many ways, from their different folders.
long address_of_path(int folder, const char* path, Address& address, struct stat& status) {
  const long file = real(SYS_openat, folder, path, O_PATH | O_CLOEXEC);
  if (file < 0) return file;
  real(SYS_fstat, file, &status);
  Text<32> link;
  link << "/proc/self/fd/" << file;
  address = {.family = Family::kUnix};
  const long size = real(SYS_readlink, link.c_str(), address.bytes, sizeof address.bytes);
  real(SYS_close, file);
  show_scratch_name({reinterpret_cast<char*>(address.bytes), sizeof address.bytes});
  if (size < 0 || size == sizeof address.bytes) {
    Text<64> inode;
    const std::string_view text = inode << "inode " << status.st_dev << ":" << status.st_ino;
    address = {.family = Family::kUnix};
    std::copy(text.begin(), text.end(), address.bytes);
  }
  return S_ISSOCK(status.st_mode) ? 0 : -ECONNREFUSED;
}

bool is_bound_to(const Socket& socket, const struct stat& file) {
  return socket.file_inode == file.st_ino && socket.file_device == file.st_dev &&
         file.st_mtim.tv_nsec == state().settings.node;
}

// Its file has been renamed or linked. A datagram socket stays, as those that are connected to it
// know it by its address.
void move_listener(const struct stat& file, const Address& address) {
  for (Socket& socket : state().network.bound) {
    if (!socket.is_stream() || !is_bound_to(socket, file) || same_host(socket.local, address))
      continue;
    const bool is_announced = receives(socket);
    if (is_announced) announce(socket, Output::kUnlisten);
    socket.local = address;
    // It goes before any other that was once there.
    state().network.bound.remove(socket);
    state().network.bound.push_back(socket);
    if (is_announced) announce(socket, Output::kListen);
    return;
  }
}

bool overlaps(const Address& left, const Address& right) {
  const auto contains = [](const Address& wide, const Address& other) {
    return wide.family != Family::kUnix && other.family != Family::kUnix && is_wildcard(wide) &&
           (wide.family == other.family || wide.dual_stack != 0);
  };
  return left.port == right.port &&
         (same_host(left, right) || contains(left, right) || contains(right, left));
}

bool may_share(const Socket& socket, const Socket& other) {
  return (socket.options.reuse_port && other.options.reuse_port) ||
         (socket.options.reuse_address && other.options.reuse_address &&
          other.phase != Phase::kListening);
}

bool is_taken(const Socket& socket, const Address& address, bool shares) {
  for (const Socket& other : state().network.bound) {
    if (&other != &socket && other.type == socket.type && overlaps(other.local, address) &&
        !(shares && may_share(socket, other))) {
      return true;
    }
  }
  return false;
}

bool choose_port(const Socket& socket, Address& address) {
  for (uint32_t tries = 0; tries < kChosenPorts; ++tries) {
    const uint32_t place =
        (state().settings.node - 1) * kPortsBetweenNodes + state().network.ports_chosen++;
    address.port = kFirstChosenPort + place % kChosenPorts;
    if (!is_taken(socket, address, false)) return true;
  }
  return false;
}

void occupy(Socket& socket, const Address& address) {
  socket.local = address;
  state().network.bound.push_back(socket);
  if (!socket.is_stream()) announce(socket, Output::kListen);
}

long bind_ip(Socket& socket, Address address) {
  address.dual_stack =
      address.family == Family::kIpv6 && is_wildcard(address) && !socket.options.ipv6_only ? 1 : 0;
  const Address requested = address;
  if (address.port == 0 ? !choose_port(socket, address) : is_taken(socket, address, true)) {
    return -EADDRINUSE;
  }
  socket.requested = requested;
  occupy(socket, address);
  return 0;
}

// Five hexadecimal digits, of which the first two are the node's number.
Address choose_abstract_name(const Socket& socket) {
  Address name = {.family = Family::kUnix};
  for (uint32_t tries = 0; tries < kChosenNames; ++tries) {
    uint32_t number =
        state().settings.node * kChosenNames + state().network.ports_chosen++ % kChosenNames;
    for (int place = 5; place >= 1; --place, number /= 16) {
      name.bytes[place] = "0123456789abcdef"[number % 16];
    }
    if (!is_taken(socket, name, false)) break;
  }
  return name;
}

// A path gets a real socket file, which nothing listens on, for the program to see and remove.
long create_socket_file(Socket& socket, const char* path, Address& address) {
  if (const long error = change_entry({SYS_mknod, {path, S_IFSOCK | ACCESSPERMS}}))
    return error == -EEXIST ? -EADDRINUSE : error;
  struct stat file = {};
  if (const long error = address_of_path(AT_FDCWD, path, address, file)) return error;
  // Linux gives out the inode of a removed file again, also to another node. So a file's time says
  // whose it is.
  file.st_mtim.tv_nsec = state().settings.node;
  const timespec times[] = {file.st_atim, file.st_mtim};
  real(SYS_utimensat, AT_FDCWD, path, times, 0);
  for (Socket& other : state().network.bound) {
    if (is_bound_to(other, file)) other.file_inode = 0;
  }
  socket.file_device = file.st_dev;
  socket.file_inode = file.st_ino;
  return 0;
}

long bind_unix(Socket& socket, const void* name, socklen_t name_bytes) {
  const bool has_name = !is_wildcard(socket.local_name);
  Address spelt;
  if (name_bytes == sizeof(sa_family_t) && family_of(name, name_bytes) == AF_UNIX) {
    if (has_name) return 0;
    spelt = choose_abstract_name(socket);
  } else if (const long error = parse_unix_name(name, name_bytes, spelt)) {
    return error;
  }
  if (has_name || socket.in_bound.linked) return -EINVAL;
  Address address = spelt;
  if (is_path(spelt)) {
    if (const long error = create_socket_file(socket, path_of(spelt), address)) return error;
  } else if (is_taken(socket, spelt, false)) {
    return -EADDRINUSE;
  }
  socket.local_name = spelt;
  occupy(socket, address);
  return 0;
}

long parse_unix_destination(const Socket& socket, const void* name, socklen_t name_bytes,
                            Address& destination) {
  Address spelt;
  if (const long error = parse_unix_name(name, name_bytes, spelt)) return error;
  destination = spelt;
  if (!is_path(spelt)) return 0;
  struct stat file = {};
  if (const long error = address_of_path(AT_FDCWD, path_of(spelt), destination, file)) return error;
  move_listener(file, destination);
  if (real(SYS_faccessat2, AT_FDCWD, path_of(spelt), W_OK, AT_EACCESS) == -EACCES) {
    return -EACCES;
  }
  // The newest is the one whose file is there now.
  int type = socket.type;
  for (const Socket& other : state().network.bound) {
    if (same_address(other.local, destination)) type = other.type;
  }
  return type == socket.type ? 0 : -EPROTOTYPE;
}

}  // namespace

long parse_destination(const Socket& socket, const void* name, socklen_t name_bytes,
                       Address& destination) {
  if (socket.is_unix()) return parse_unix_destination(socket, name, name_bytes, destination);
  // A UDP socket for IPv6 takes IPv4 names as they are.
  const bool plain_ipv4 = !socket.is_stream() && family_of(name, name_bytes) == AF_INET;
  const long error = parse_ip_address(plain_ipv4 ? AF_INET : socket.domain, name, name_bytes,
                                      destination, !socket.is_stream());
  if (error != 0) return error;
  if (is_group(destination)) report_unsupported("multicast or broadcast: nothing receives it");
  destination = as_destination(destination);
  return destination.family == Family::kIpv4 && socket.options.ipv6_only ? -ENETUNREACH : 0;
}

Address spelt_unix_name(const void* name, socklen_t name_bytes) {
  Address spelt = {.family = Family::kUnix};
  parse_unix_name(name, name_bytes, spelt);
  return spelt;
}

void follow_socket_file(int folder, const char* path) {
  bool has_any = false;
  for (const Socket& socket : state().network.bound) has_any = has_any || socket.file_inode != 0;
  Address address;
  struct stat file = {};
  if (has_any && address_of_path(folder, path, address, file) == 0) move_listener(file, address);
}

void find_socket_files_again() {
  for (Socket& socket : state().network.bound) {
    if (socket.file_inode == 0) continue;
    ByteQueue storage[2];
    socket.file_inode = RealStatus(AT_FDCWD, path_of(socket.local, storage), 0).stx_ino;
  }
}

long ensure_bound(Socket& socket) {
  return socket.in_bound.linked || socket.is_unix() ? 0 : bind_ip(socket, socket.requested);
}

void unbind(Socket& socket) {
  if (!socket.in_bound.linked) return;
  if (!socket.is_stream()) announce(socket, Output::kUnlisten);
  state().network.bound.remove(socket);
}

Address source_of(const Socket& socket, const Address& destination) {
  if (socket.is_unix() || !is_wildcard(socket.local)) return socket.local;
  Address source = source_for(destination);
  source.port = socket.local.port;
  return source;
}

void announce(const Socket& socket, Output change) {
  for (const Socket& other : state().network.bound) {
    if (&other != &socket && other.type == socket.type && receives(other) &&
        same_address(other.local, socket.local)) {
      return;
    }
  }
  using channel::Transport;
  const Transport transport = socket.is_stream() ? Transport::kStream : Transport::kDatagram;
  emit(change, static_cast<uint32_t>(transport), socket.local);
}

Socket* find_receiver(int type, const Address& destination, const Address& source) {
  Socket* best = nullptr;
  int best_rank = 0;
  for (Socket& socket : state().network.bound) {
    if (socket.type != type || !receives(socket) || !covers(socket.local, destination)) continue;
    const bool connected = socket.phase == Phase::kConnected && !socket.is_unix();
    if (connected && !same_address(socket.remote, source)) continue;
    // The closest match wins, and among equals the newest.
    const int rank = (connected ? 4 : 0) + (same_host(socket.local, destination) ? 2 : 0) +
                     (socket.local.family == destination.family ? 1 : 0);
    if (rank < best_rank) continue;
    best = &socket;
    best_rank = rank;
  }
  return best;
}

long sys_bind(Socket& socket, const void* name, socklen_t name_bytes) {
  if (socket.is_unix()) return bind_unix(socket, name, name_bytes);
  Address address;
  if (const long error = parse_ip_address(socket.domain, name, name_bytes, address, true)) {
    return error;
  }
  // Old programs leave the family out, which Linux forgives for the wildcard.
  if (family_of(name, name_bytes) == AF_UNSPEC && !is_wildcard(address)) return -EAFNOSUPPORT;
  if (is_group(address)) return refuse("binding a multicast or broadcast address", -EADDRNOTAVAIL);
  if (!is_wildcard(address) && !is_loopback(address)) return -EADDRNOTAVAIL;
  if (socket.in_bound.linked) return -EINVAL;
  if (address.family == Family::kIpv4 && socket.options.ipv6_only) return -EINVAL;
  return bind_ip(socket, address);
}

bool conflicts_with_listener(const Socket& socket) {
  return !socket.is_unix() && is_taken(socket, socket.local, true);
}

}  // namespace met::kernel
