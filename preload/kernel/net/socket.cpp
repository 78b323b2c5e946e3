#include "kernel/net/socket.hpp"

#include <netinet/in.h>

#include "kernel/files/descriptors.hpp"
#include "kernel/net/binding.hpp"
#include "kernel/net/opening.hpp"
#include "kernel/net/stream.hpp"
#include "kernel/outputs.hpp"

namespace met::kernel {

void close_socket(Socket& socket) {
  if (socket.phase == Phase::kListening) stop_listening(socket);
  if (socket.is_stream()) close_stream(socket);
  unbind(socket);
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
  // The only real ones are socket pairs, and these are Linux's answers for them.
  return call.number == SYS_connect ? -EISCONN : -EINVAL;
}

long sys_socket(int domain, int type, int protocol) {
  // Netlink reaches only the kernel, and is how programs list the machine's interfaces.
  if (domain == AF_NETLINK) return real(SYS_socket, domain, type, protocol);
  if (domain != AF_INET && domain != AF_INET6 && domain != AF_UNIX) {
    return refuse(Text<64>() << "socket of family " << static_cast<unsigned>(domain),
                  -EAFNOSUPPORT);
  }
  const int base_type = type & ~(SOCK_NONBLOCK | SOCK_CLOEXEC);
  if (base_type != SOCK_STREAM && base_type != SOCK_DGRAM) {
    return refuse(Text<64>() << "socket of type " << static_cast<unsigned>(base_type),
                  -ESOCKTNOSUPPORT);
  }
  // Programs probe for other protocols, such as multipath TCP, and do without them.
  const int usual_protocol = base_type == SOCK_STREAM ? IPPROTO_TCP : IPPROTO_UDP;
  if (domain != AF_UNIX && protocol != 0 && protocol != usual_protocol) return -EPROTONOSUPPORT;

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
