#include "kernel/net/options.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <netinet/udp.h>

#include "kernel/outputs.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

constexpr int option(int level, int name) { return level << 16 | name; }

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

void follow(Options& options, const StoredOption& stored) {
  const int number = value_of<int>(stored);
  const bool on = number != 0;
  switch (option(stored.level, stored.name)) {
    case option(SOL_SOCKET, SO_REUSEADDR): options.reuse_address = on; break;
    case option(SOL_SOCKET, SO_REUSEPORT): options.reuse_port = on; break;
    case option(SOL_SOCKET, SO_RCVTIMEO): options.receive_timeout_ns = timeout_of(stored); break;
    case option(SOL_SOCKET, SO_SNDTIMEO): options.send_timeout_ns = timeout_of(stored); break;
    case option(SOL_SOCKET, SO_RCVLOWAT): options.receive_low_water = std::max(number, 1); break;
    case option(SOL_SOCKET, SO_LINGER):
      options.resets_on_close = on && value_of<linger>(stored).l_linger == 0;
      break;
    case option(IPPROTO_IPV6, IPV6_V6ONLY): options.ipv6_only = on; break;
    case option(IPPROTO_IP, IP_PKTINFO): options.tells_ipv4_destination = on; break;
    case option(IPPROTO_IPV6, IPV6_RECVPKTINFO): options.tells_ipv6_destination = on; break;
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
  if (value == nullptr || stored.size > sizeof stored.value) return 0;
  std::memcpy(stored.value, value, stored.size);
  follow(socket.options, stored);
  if (socket.is_unix()) socket.options.resets_on_close = false;
  if (socket.phase == Phase::kFresh || socket.phase == Phase::kListening) {
    socket.stored_options.push_back(stored);
  }
  return 0;
}

long sys_getsockopt(Socket& socket, const Call& call) {
  switch (option(call.arguments[1], call.arguments[2])) {
    case option(SOL_SOCKET, SO_ERROR): return answer(call, take_error(socket));
    case option(SOL_SOCKET, SO_ACCEPTCONN):
      return answer(call, socket.phase == Phase::kListening ? 1 : 0);
    case option(SOL_SOCKET, SO_PEERCRED):
      if (!socket.is_unix() || socket.phase != Phase::kConnected) return real(call);
      return answer(call, ucred{current_process().id, static_cast<uid_t>(real(SYS_geteuid)),
                                static_cast<gid_t>(real(SYS_getegid))});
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
