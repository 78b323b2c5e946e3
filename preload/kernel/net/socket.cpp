#include "kernel/net/socket.hpp"

#include <linux/netlink.h>
#include <netinet/in.h>

#include "kernel/files/descriptors.hpp"
#include "kernel/files/parcels.hpp"
#include "kernel/net/binding.hpp"
#include "kernel/net/opening.hpp"
#include "kernel/net/stalled.hpp"
#include "kernel/net/stream.hpp"
#include "kernel/outputs.hpp"

namespace met::kernel {
namespace {

// Netlink reaches only the kernel. Its routing family is how libc lists the interfaces.
long open_netlink(int type, int protocol) {
  if (protocol != NETLINK_ROUTE) report_passed("a netlink socket that is not for routing");
  const long number = real(SYS_socket, AF_NETLINK, type, protocol);
  if (number < 0 || protocol != NETLINK_ROUTE) return number;
  auto& socket = open_file<Socket>(number, type);
  socket.domain = AF_NETLINK;
  socket.type = SOCK_DGRAM;
  std::memcpy(socket.local.bytes, &current_process().id, sizeof(pid_t));
  return number;
}

// Why an IP socket cannot have this protocol, or 0.
long protocol_error(int type, int protocol) {
  switch (protocol) {
    case 0: return 0;
    case IPPROTO_TCP: return type == SOCK_STREAM ? 0 : -EPROTONOSUPPORT;
    case IPPROTO_UDP: return type == SOCK_DGRAM ? 0 : -EPROTONOSUPPORT;
    case IPPROTO_ICMP:
    case IPPROTO_ICMPV6:
    case IPPROTO_SCTP:
    case IPPROTO_UDPLITE:
      return refuse(Text<64>() << "socket of protocol " << static_cast<unsigned>(protocol),
                    -EPROTONOSUPPORT);
    // Programs probe for multipath TCP, and do without it.
    default: return protocol < 0 || protocol >= IPPROTO_MAX ? -EINVAL : -EPROTONOSUPPORT;
  }
}

}  // namespace

void close_socket(Socket& socket) {
  if (socket.phase == Phase::kListening) stop_listening(socket);
  if (socket.is_stream()) close_stream(socket);
  unbind(socket);
  unstall(socket);
  if (!socket.is_stream()) resume_stalled(socket);
  for (const UnreadParcel& unread : socket.unread_parcels) drop_parcel(unread.parcel);
  destroy(&socket);
}

bool is_network_socket(int number) {
  int domain = AF_NETLINK;
  socklen_t size = sizeof domain;
  real(SYS_getsockopt, number, SOL_SOCKET, SO_DOMAIN, &domain, &size);
  return domain != AF_NETLINK;
}

long pass_unless_network(const Call& call) {
  if (!is_network_socket(call.arguments[0])) return real(call);
  // The only real ones are socket pairs.
  if (call.number == SYS_bind) return refuse("binding one of a socket pair", -EINVAL);
  return call.number == SYS_connect ? refuse_other_peer(call.arguments[0]) : -EINVAL;
}

long refuse_other_peer(int number) {
  int type = SOCK_STREAM;
  socklen_t size = sizeof type;
  real(SYS_getsockopt, number, SOL_SOCKET, SO_TYPE, &type, &size);
  // Linux itself allows it for datagrams alone.
  return type == SOCK_DGRAM ? refuse("another peer for one of a socket pair", -EISCONN) : -EISCONN;
}

long sys_socket(int domain, int type, int protocol) {
  int base_type = type & ~(SOCK_NONBLOCK | SOCK_CLOEXEC);
  if (base_type < 0 || base_type > SOCK_PACKET) return -EINVAL;
  if (domain <= AF_UNSPEC || domain >= AF_MAX) return -EAFNOSUPPORT;
  if (domain == AF_NETLINK) return open_netlink(type, protocol);
  if (domain != AF_INET && domain != AF_INET6 && domain != AF_UNIX) {
    return refuse(Text<64>() << "socket of family " << static_cast<unsigned>(domain),
                  -EAFNOSUPPORT);
  }
  if (domain == AF_UNIX && base_type == SOCK_RAW) base_type = SOCK_DGRAM;
  if (base_type != SOCK_STREAM && base_type != SOCK_DGRAM) {
    return refuse(Text<64>() << "socket of type " << static_cast<unsigned>(base_type),
                  -ESOCKTNOSUPPORT);
  }
  if (const long error = domain == AF_UNIX ? 0 : protocol_error(base_type, protocol)) return error;

  const long number = real(SYS_socket, domain, type, protocol);
  if (number < 0) return number;
  auto& socket = open_file<Socket>(number, type);
  socket.domain = domain;
  socket.type = base_type;
  socket.local = socket.remote = socket.requested = unspecified_address(domain);
  return number;
}

long sys_getsockname(const Socket& socket, void* name, socklen_t* name_bytes) {
  if (socket.is_unix()) return store_address(AF_UNIX, socket.local_name, name, name_bytes);
  const bool connected = socket.phase == Phase::kConnected;
  return store_address(socket.domain, connected ? source_of(socket, socket.remote) : socket.local,
                       name, name_bytes);
}

long sys_getpeername(const Socket& socket, void* name, socklen_t* name_bytes) {
  if (socket.phase != Phase::kConnected) return -ENOTCONN;
  return store_address(socket.domain, socket.is_unix() ? socket.remote_name : socket.remote, name,
                       name_bytes);
}

}  // namespace met::kernel
