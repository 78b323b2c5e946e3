#include "kernel/net/options.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <netinet/udp.h>

#include "kernel/outputs.hpp"
#include "kernel/tasks/identity.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

constexpr int option(int level, int name) { return level << 16 | name; }

// Of Linux's loopback interface. IPv4 cannot use the last byte.
constexpr int kLoopbackMtu = 65'536;

template <typename Value>
Value value_of(const StoredOption& stored) {
  Value value;
  std::memcpy(&value, stored.value, sizeof value);
  return value;
}

int64_t timeout_of(const StoredOption& stored) {
  const int64_t timeout_ns = to_ns(value_of<timeval>(stored));
  return timeout_ns == 0 ? kNever : std::max<int64_t>(timeout_ns, 0);
}

void set_low_water(Socket& socket, int bytes) {
  socket.options.receive_low_water = bytes < 0 ? INT_MAX : std::max(bytes, 1);
  if (socket.is_unix() || !socket.is_stream()) return;
  socket.options.readable_bytes = socket.options.receive_low_water;
  if (socket.received.size() >= socket.options.readable_bytes) notify(socket, kReadable);
}

// The name of an option that the stand-in takes but that would change what a program receives.
const char* name_if_ignored(const StoredOption& stored) {
  const int number = value_of<int>(stored);
  if (option(stored.level, stored.name) == option(SOL_SOCKET, SO_PEEK_OFF)) {
    return number >= 0 ? "SO_PEEK_OFF" : nullptr;
  }
  switch (number == 0 ? 0 : option(stored.level, stored.name)) {
    case option(SOL_SOCKET, SO_TIMESTAMP_OLD):
    case option(SOL_SOCKET, SO_TIMESTAMP_NEW):
    case option(SOL_SOCKET, SO_TIMESTAMPNS_OLD):
    case option(SOL_SOCKET, SO_TIMESTAMPNS_NEW):
    case option(SOL_SOCKET, SO_TIMESTAMPING_OLD):
    case option(SOL_SOCKET, SO_TIMESTAMPING_NEW): return "SO_TIMESTAMP";
    case option(SOL_SOCKET, SO_PASSCRED): return "SO_PASSCRED";
    case option(SOL_SOCKET, SO_PASSSEC): return "SO_PASSSEC";
    case option(SOL_SOCKET, SO_ATTACH_FILTER):
    case option(SOL_SOCKET, SO_ATTACH_BPF): return "SO_ATTACH_FILTER";
    case option(IPPROTO_IP, IP_RECVTTL): return "IP_RECVTTL";
    case option(IPPROTO_IP, IP_RECVTOS): return "IP_RECVTOS";
    case option(IPPROTO_IP, IP_RECVORIGDSTADDR): return "IP_RECVORIGDSTADDR";
    case option(IPPROTO_IPV6, IPV6_RECVHOPLIMIT): return "IPV6_RECVHOPLIMIT";
    case option(IPPROTO_IPV6, IPV6_RECVTCLASS): return "IPV6_RECVTCLASS";
    case option(IPPROTO_IPV6, IPV6_RECVORIGDSTADDR): return "IPV6_RECVORIGDSTADDR";
    case option(IPPROTO_IPV6, IPV6_ADDRFORM): return "IPV6_ADDRFORM";
    case option(IPPROTO_TCP, TCP_INQ): return "TCP_INQ";
    case option(IPPROTO_UDP, UDP_CORK): return "UDP_CORK";
    default: return nullptr;
  }
}

// Only the last value of each, so that a listener keeps no more than there are options.
void remember(Socket& socket, const StoredOption& stored) {
  Vector<StoredOption>& all = socket.stored_options;
  StoredOption* earlier = std::find_if(all.begin(), all.end(), [&](const StoredOption& other) {
    return other.level == stored.level && other.name == stored.name;
  });
  if (earlier != all.end()) all.erase(earlier);
  all.push_back(stored);
}

void follow(Socket& socket, const StoredOption& stored) {
  Options& options = socket.options;
  const int number = value_of<int>(stored);
  const bool on = number != 0;
  switch (option(stored.level, stored.name)) {
    case option(SOL_SOCKET, SO_REUSEADDR): options.reuse_address = on; break;
    case option(SOL_SOCKET, SO_REUSEPORT): options.reuse_port = on; break;
    case option(SOL_SOCKET, SO_RCVTIMEO_NEW):
    case option(SOL_SOCKET, SO_RCVTIMEO): options.receive_timeout_ns = timeout_of(stored); break;
    case option(SOL_SOCKET, SO_SNDTIMEO_NEW):
    case option(SOL_SOCKET, SO_SNDTIMEO): options.send_timeout_ns = timeout_of(stored); break;
    case option(SOL_SOCKET, SO_RCVLOWAT): set_low_water(socket, number); break;
    case option(SOL_SOCKET, SO_LINGER):
      options.resets_on_close = on && !socket.is_unix() && value_of<linger>(stored).l_linger == 0;
      break;
    case option(IPPROTO_IPV6, IPV6_V6ONLY): options.ipv6_only = on; break;
    case option(IPPROTO_IP, IP_PKTINFO): options.tells_ipv4_destination = on; break;
    case option(IPPROTO_IPV6, IPV6_RECVPKTINFO): options.tells_ipv6_destination = on; break;
    case option(IPPROTO_IP, IP_RECVERR):
    case option(IPPROTO_IPV6, IPV6_RECVERR): options.tells_errors = on; break;
    default: break;
  }
}

// Those that would act on the real network, or promise what the virtual one does not do.
long refusal_of(const Socket& socket, int level, int name) {
  switch (option(level, name)) {
    case option(IPPROTO_IP, IP_ADD_MEMBERSHIP):
    case option(IPPROTO_IP, IP_ADD_SOURCE_MEMBERSHIP):
    case option(IPPROTO_IP, MCAST_JOIN_GROUP):
    case option(IPPROTO_IP, MCAST_JOIN_SOURCE_GROUP):
    case option(IPPROTO_IPV6, IPV6_ADD_MEMBERSHIP):
    case option(IPPROTO_IPV6, MCAST_JOIN_GROUP):
    case option(IPPROTO_IPV6, MCAST_JOIN_SOURCE_GROUP):
      return refuse("joining a multicast group", -ENODEV);
    // Programs probe for these, and do without them.
    case option(SOL_SOCKET, SO_ZEROCOPY):
    case option(IPPROTO_TCP, TCP_ULP):
    case option(IPPROTO_UDP, UDP_SEGMENT):
    case option(IPPROTO_UDP, UDP_GRO): return -ENOPROTOOPT;
    case option(IPPROTO_IPV6, IPV6_V6ONLY): return socket.in_bound.linked ? -EINVAL : 0;
    default: return 0;
  }
}

template <typename Value>
long answer(const Call& call, const Value& value) {
  socklen_t* size = call.arguments[4];
  if (size == nullptr) return -EFAULT;
  const socklen_t room = *size;
  const long error = store_truncated(&value, sizeof value, call.arguments[3], size);
  *size = std::min(*size, room);
  return error;
}

uint8_t tcp_state(const Socket& socket) {
  switch (socket.phase) {
    case Phase::kListening: return TCP_LISTEN;
    case Phase::kConnecting: return TCP_SYN_SENT;
    case Phase::kConnected:
      if (socket.write_shut) return TCP_FIN_WAIT2;
      return socket.peer_finished ? TCP_CLOSE_WAIT : TCP_ESTABLISHED;
    default: return TCP_CLOSE;
  }
}

}  // namespace

void apply_stored_options(const Socket& socket, int number) {
  for (const StoredOption& stored : socket.stored_options) {
    real(SYS_setsockopt, number, stored.level, stored.name, stored.value, stored.size);
  }
}

long sys_setsockopt(Socket& socket, const Call& call) {
  StoredOption stored = {call.arguments[1], call.arguments[2], call.arguments[4], {}};
  if (const long error = refusal_of(socket, stored.level, stored.name)) return error;
  if (const long error = real(call)) return error;
  const void* value = call.arguments[3];
  if (value == nullptr) return 0;
  stored.size = std::min<socklen_t>(stored.size, sizeof stored.value);
  std::memcpy(stored.value, value, stored.size);
  follow(socket, stored);
  if (const char* name = name_if_ignored(stored)) report_ignored(name);
  remember(socket, stored);
  return 0;
}

long sys_getsockopt(Socket& socket, const Call& call) {
  const bool connected = socket.phase == Phase::kConnected;
  switch (option(call.arguments[1], call.arguments[2])) {
    case option(SOL_SOCKET, SO_ERROR): return answer(call, take_error(socket));
    case option(SOL_SOCKET, SO_ACCEPTCONN):
      return answer(call, socket.phase == Phase::kListening ? 1 : 0);
    case option(SOL_SOCKET, SO_PEERCRED):
      if (socket.peer_credentials.pid != 0) return answer(call, socket.peer_credentials);
      if (!socket.is_unix() || !socket.is_stream() || !connected) return real(call);
      return answer(call, own_credentials());
    case option(IPPROTO_IP, IP_MTU):
    case option(IPPROTO_IPV6, IPV6_MTU): {
      const long result = real(call);
      if (result != -ENOTCONN || !connected) return result;
      return answer(call, socket.remote.family == Family::kIpv4 ? kLoopbackMtu - 1 : kLoopbackMtu);
    }
    case option(IPPROTO_TCP, TCP_INFO): {
      if (const long error = real(call)) return error;
      const socklen_t* size = call.arguments[4];
      if (*size != 0) static_cast<tcp_info*>(call.arguments[3])->tcpi_state = tcp_state(socket);
      return 0;
    }
    default: return real(call);
  }
}

}  // namespace met::kernel
