#include "kernel/net/datagram.hpp"

#include <netinet/in.h>

#include "kernel/files/descriptors.hpp"
#include "kernel/net/binding.hpp"
#include "kernel/outputs.hpp"
#include "kernel/tasks/scheduler.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

using channel::Route;

constexpr size_t kLargestIpv4Bytes = 65'507;
constexpr size_t kLargestIpv6Bytes = 65'527;
// A UDP socket with this much unread drops what comes next.
constexpr size_t kQueueBytes = size_t{4} << 20;
constexpr int kLoopbackInterface = 1;

// Precedes each datagram in a socket's queue.
struct Envelope {
  Route route;
  size_t size;
};

Envelope next_envelope(const Socket& socket) {
  Envelope envelope;
  std::memcpy(&envelope, socket.received.front(), sizeof envelope);
  return envelope;
}

void enqueue(Socket& socket, const Route& route, Buffers& buffers) {
  if (socket.received.size() >= kQueueBytes && !socket.is_unix()) return;
  const Envelope envelope = {route, buffers.remaining()};
  char* space = socket.received.extend(sizeof envelope + envelope.size);
  std::memcpy(space, &envelope, sizeof envelope);
  buffers.drain_to(space + sizeof envelope, envelope.size);
  notify(socket, kReadable);
}

template <typename Value>
void add_control(msghdr& message, size_t room, int level, int type, const Value& value) {
  if (message.msg_control == nullptr || room - message.msg_controllen < CMSG_SPACE(sizeof value)) {
    message.msg_flags |= MSG_CTRUNC;
    return;
  }
  char* place = static_cast<char*>(message.msg_control) + message.msg_controllen;
  const cmsghdr header = {CMSG_LEN(sizeof value), level, type};
  std::memcpy(place, &header, sizeof header);
  std::memcpy(place + sizeof header, &value, sizeof value);
  message.msg_controllen += CMSG_SPACE(sizeof value);
}

void describe(const Socket& socket, const Route& route, msghdr& message) {
  if (socket.is_unix() && is_wildcard(route.remote)) {
    message.msg_namelen = 0;
  } else if (message.msg_name != nullptr) {
    store_address(socket.domain, route.remote, message.msg_name, &message.msg_namelen);
  }
  const size_t room = message.msg_controllen;
  message.msg_controllen = 0;
  if (socket.options.tells_ipv4_destination && route.local.family == Family::kIpv4) {
    in_pktinfo info = {.ipi_ifindex = kLoopbackInterface};
    std::memcpy(&info.ipi_addr, route.local.bytes, sizeof info.ipi_addr);
    info.ipi_spec_dst = info.ipi_addr;
    add_control(message, room, IPPROTO_IP, IP_PKTINFO, info);
  }
  if (socket.options.tells_ipv6_destination) {
    sockaddr_in6 name = {};
    socklen_t name_bytes = sizeof name;
    store_address(AF_INET6, route.local, &name, &name_bytes);
    add_control(message, room, IPPROTO_IPV6, IPV6_PKTINFO,
                in6_pktinfo{name.sin6_addr, kLoopbackInterface});
  }
}

// What Linux reports when nothing is bound to the destination.
long bounce(Socket& socket, const Address& destination, size_t size) {
  if (socket.is_unix()) return -ECONNREFUSED;
  if (socket.phase == Phase::kConnected && same_address(socket.remote, destination)) {
    socket.error = ECONNREFUSED;
    notify(socket, POLLERR);
  }
  return static_cast<long>(size);
}

}  // namespace

uint32_t datagram_readiness(const Socket& socket) {
  uint32_t events = kWritable | POLLWRBAND;
  if (socket.error != 0) events |= POLLERR;
  if (!socket.received.empty()) events |= kReadable;
  if (socket.read_shut) events |= kReadable | POLLRDHUP;
  if (socket.read_shut && socket.write_shut) events |= POLLHUP;
  return events;
}

size_t next_datagram_bytes(const Socket& socket) {
  return socket.received.empty() ? 0 : next_envelope(socket).size;
}

long datagram_receive(Socket& socket, Buffers& buffers, int flags, msghdr* message) {
  const bool nonblocking = socket.nonblocking || (flags & MSG_DONTWAIT) != 0;
  const int64_t deadline_ns = deadline_after(socket.options.receive_timeout_ns);
  while (socket.error != 0 || socket.received.empty()) {
    if (socket.error != 0) return -take_error(socket);
    if (socket.read_shut && !nonblocking) return 0;
    if (const long error = await_change(socket, nonblocking, deadline_ns)) return error;
  }
  const Envelope envelope = next_envelope(socket);
  const size_t size = std::min(envelope.size, buffers.remaining());
  buffers.fill_from(socket.received.front() + sizeof envelope, size);
  if ((flags & MSG_PEEK) == 0) socket.received.drop(sizeof envelope + envelope.size);
  if (message != nullptr) {
    message->msg_flags = size < envelope.size ? MSG_TRUNC : 0;
    describe(socket, envelope.route, *message);
  }
  note_progress();
  return static_cast<long>((flags & MSG_TRUNC) != 0 ? envelope.size : size);
}

long datagram_send(Socket& socket, Buffers& buffers, const void* name, socklen_t name_bytes) {
  if (ensure_bound(socket) != 0) return -EAGAIN;
  Address destination = socket.remote;
  if (name != nullptr && name_bytes != 0) {
    if (const long error = parse_destination(socket, name, name_bytes, destination)) return error;
    if (destination.port == 0 && !socket.is_unix()) return -EINVAL;
  } else if (socket.phase != Phase::kConnected) {
    return socket.is_unix() ? -ENOTCONN : -EDESTADDRREQ;
  }
  const size_t size = buffers.remaining();
  if (size > (destination.family == Family::kIpv4 ? kLargestIpv4Bytes : kLargestIpv6Bytes)) {
    return -EMSGSIZE;
  }
  if (socket.error != 0) return -take_error(socket);
  if (socket.write_shut) return -EPIPE;

  const Address source = source_of(socket, destination);
  if (Socket* receiver = find_receiver(SOCK_DGRAM, destination, source)) {
    enqueue(*receiver, {destination, socket.is_unix() ? socket.local_name : source}, buffers);
  } else if (state().settings.node_count == 1 || !is_loopback(destination)) {
    return bounce(socket, destination, size);
  } else {
    const Route route = {source, destination};
    char* space = reserve_output(sizeof route + size);
    std::memcpy(space, &route, sizeof route);
    buffers.drain_to(space + sizeof route, size);
    commit_output(Output::kDatagram, 0, sizeof route + size);
  }
  return static_cast<long>(size);
}

long datagram_connect(Socket& socket, const void* name, socklen_t name_bytes) {
  if (name != nullptr && name_bytes >= sizeof(sa_family_t) &&
      static_cast<const sockaddr*>(name)->sa_family == AF_UNSPEC) {
    socket.phase = Phase::kFresh;
    if (socket.is_unix() || socket.requested.port != 0) return 0;
    unbind(socket);
    socket.local = socket.requested;
    return 0;
  }
  Address destination;
  if (const long error = parse_destination(socket, name, name_bytes, destination)) return error;
  if (socket.is_unix() && state().settings.node_count == 1 &&
      find_receiver(SOCK_DGRAM, destination, socket.local) == nullptr) {
    return -ECONNREFUSED;
  }
  if (ensure_bound(socket) != 0) return -EAGAIN;
  socket.phase = Phase::kConnected;
  socket.remote = socket.remote_name = destination;
  return 0;
}

long datagram_shutdown(Socket& socket, bool reading, bool writing) {
  socket.read_shut = socket.read_shut || reading;
  socket.write_shut = socket.write_shut || writing;
  notify(socket, kAnyEvent);
  return socket.phase == Phase::kConnected || socket.is_unix() ? 0 : -ENOTCONN;
}

void receive_datagram(const Route& route, std::string_view bytes) {
  Socket* receiver = find_receiver(SOCK_DGRAM, route.local, route.remote);
  if (receiver == nullptr) return;
  const iovec part = {const_cast<char*>(bytes.data()), bytes.size()};
  Buffers buffers(&part, 1);
  enqueue(*receiver, route, buffers);
}

}  // namespace met::kernel
