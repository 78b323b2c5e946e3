#include "kernel/net/datagram.hpp"

#include <netinet/in.h>

#include "kernel/files/descriptors.hpp"
#include "kernel/files/parcels.hpp"
#include "kernel/net/binding.hpp"
#include "kernel/net/control.hpp"
#include "kernel/net/routing.hpp"
#include "kernel/net/stalled.hpp"
#include "kernel/outputs.hpp"
#include "kernel/tasks/scheduler.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

using channel::Route;

constexpr size_t kLargestIpv4Bytes = 65'507;
constexpr size_t kLargestIpv6Bytes = 65'527;
// Linux's default buffer. With this much unread, a sender in the same node waits.
constexpr size_t kUnixQueueBytes = size_t{208} * 1024;
constexpr size_t kLargestUnixBytes = kUnixQueueBytes - 32;
// With this much unread, a socket drops what comes next.
constexpr size_t kQueueBytes = size_t{4} << 20;
constexpr int kLoopbackInterface = 1;

// Precedes each datagram in a socket's queue.
struct Envelope {
  Route route;
  size_t size;
  uint32_t parcel;
};

Envelope next_envelope(const Socket& socket) {
  Envelope envelope;
  std::memcpy(&envelope, socket.received.front(), sizeof envelope);
  return envelope;
}

void enqueue(Socket& socket, const Route& route, Buffers& buffers, uint32_t parcel = 0) {
  if (socket.received.size() >= kQueueBytes) {
    if (socket.is_unix()) {
      report_unsupported("a Unix datagram from another node finds 4 MB unread: it is dropped");
    }
    return;
  }
  const Envelope envelope = {route, buffers.remaining(), parcel};
  if (parcel != 0) socket.unread_parcels.push_back({parcel});
  char* space = socket.received.extend(sizeof envelope + envelope.size);
  std::memcpy(space, &envelope, sizeof envelope);
  buffers.drain_to(space + sizeof envelope, envelope.size);
  notify(socket, kReadable);
}

void describe(const Socket& socket, const Route& route, msghdr& message) {
  store_sender(socket.domain, route.remote, message);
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
  const bool is_peer =
      socket.phase == Phase::kConnected && same_address(socket.remote, destination);
  if (socket.is_unix()) {
    if (is_peer) socket.phase = Phase::kFresh;
    return -ECONNREFUSED;
  }
  if (is_peer || socket.options.tells_errors) {
    socket.error = ECONNREFUSED;
    notify(socket, POLLERR);
  }
  return static_cast<long>(size);
}

// For a destination that no socket of this node has.
long send_out(Socket& socket, const Route& route, Buffers& buffers) {
  const size_t size = buffers.remaining();
  if (state().settings.node_count == 1 || !is_loopback(route.remote)) {
    return bounce(socket, route.remote, size);
  }
  if (current_thread().parcel != 0) return refuse_passing_to_other_node();
  if (size > kLargestIpv6Bytes)
    return refuse("a Unix datagram over 64 KB to another node", -EMSGSIZE);
  char* space = reserve_output(sizeof route + size);
  std::memcpy(space, &route, sizeof route);
  buffers.drain_to(space + sizeof route, size);
  commit_output(Output::kDatagram, 0, sizeof route + size);
  return static_cast<long>(size);
}

bool is_full(const Socket& unix_receiver) {
  return unix_receiver.received.size() >= kUnixQueueBytes;
}

// A Unix socket that is connected takes datagrams from its peer alone.
bool shuts_out(const Socket& receiver, const Socket& sender) {
  return receiver.phase == Phase::kConnected && !same_address(receiver.remote, sender.local);
}

long send_unix(Socket& socket, const Address& destination, Buffers& buffers, int flags) {
  const bool nonblocking = socket.nonblocking || (flags & MSG_DONTWAIT) != 0;
  const int64_t deadline_ns = deadline_after(socket.options.send_timeout_ns);
  const auto size = static_cast<long>(buffers.remaining());
  while (Socket* receiver = find_receiver(SOCK_DGRAM, destination, socket.local)) {
    if (shuts_out(*receiver, socket)) return -EPERM;
    if (receiver->read_shut) return -EPIPE;
    if (!is_full(*receiver)) {
      enqueue(*receiver, {destination, socket.local_name}, buffers, take_parcel());
      return size;
    }
    stall(socket);
    if (const long error = await_change(socket, nonblocking, deadline_ns)) return error;
  }
  return send_out(socket, {socket.local, destination}, buffers);
}

// Takes the source address from the control data, if that has one. Returns 0 or an error.
long choose_source(const msghdr& message, Address& source) {
  long error = 0;
  Address chosen = {.family = source.family};
  for_each_control(message, [&](const cmsghdr& header, const char* data) {
    if (holds<in_pktinfo>(header, IPPROTO_IP, IP_PKTINFO) && source.family == Family::kIpv4) {
      std::memcpy(chosen.bytes, data + offsetof(in_pktinfo, ipi_spec_dst), sizeof(in_addr));
    } else if (holds<in6_pktinfo>(header, IPPROTO_IPV6, IPV6_PKTINFO)) {
      // An IPv4 address is mapped into the last bytes.
      const size_t size = source.family == Family::kIpv4 ? sizeof(in_addr) : sizeof(in6_addr);
      std::memcpy(chosen.bytes, data + sizeof(in6_addr) - size, size);
    } else if (header.cmsg_level == IPPROTO_UDP) {
      error = refuse("control data for UDP segmentation", -EINVAL);
    }
  });
  if (error != 0 || is_wildcard(chosen)) return error;
  chosen.port = source.port;
  source = chosen;
  return is_loopback(chosen) ? 0 : -EINVAL;
}

size_t largest_datagram_bytes(Family family) {
  if (family == Family::kUnix) return kLargestUnixBytes;
  return family == Family::kIpv4 ? kLargestIpv4Bytes : kLargestIpv6Bytes;
}

bool has_room_to_send(Socket& socket) {
  if (!socket.is_unix() || socket.phase != Phase::kConnected) return true;
  const Socket* receiver = find_receiver(SOCK_DGRAM, socket.remote, socket.local);
  if (receiver == nullptr || !is_full(*receiver)) return true;
  stall(socket);
  return false;
}

}  // namespace

uint32_t datagram_readiness(Socket& socket) {
  uint32_t events = has_room_to_send(socket) ? kWritable | POLLWRBAND : 0;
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
  if ((flags & MSG_OOB) != 0 && socket.is_unix()) return -EOPNOTSUPP;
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
  if (socket.is_unix() && !is_full(socket)) resume_stalled(socket);
  const size_t room = message == nullptr ? 0 : message->msg_controllen;
  if (message != nullptr) {
    message->msg_flags = size < envelope.size ? MSG_TRUNC : 0;
    describe(socket, envelope.route, *message);
  }
  if (envelope.parcel != 0) {
    if ((flags & MSG_PEEK) == 0) socket.unread_parcels.erase(socket.unread_parcels.begin());
    open_parcel(envelope.parcel, message, room, flags);
  }
  note_progress();
  return static_cast<long>((flags & MSG_TRUNC) != 0 ? envelope.size : size);
}

long datagram_send(Socket& socket, Buffers& buffers, int flags, const msghdr* message) {
  if ((flags & MSG_OOB) != 0) return -EOPNOTSUPP;
  if (socket.domain == AF_NETLINK) return answer_routing_requests(socket, buffers);
  if (ensure_bound(socket) != 0) return -EAGAIN;
  Address destination = socket.remote;
  if (message != nullptr && message->msg_name != nullptr) {
    const long error =
        parse_destination(socket, message->msg_name, message->msg_namelen, destination);
    if (error != 0) return error;
    if (destination.port == 0 && !socket.is_unix()) return -EINVAL;
  } else if (socket.phase != Phase::kConnected) {
    return socket.is_unix() ? -ENOTCONN : -EDESTADDRREQ;
  }
  const size_t size = buffers.remaining();
  if (size > largest_datagram_bytes(destination.family)) return -EMSGSIZE;
  if (socket.error != 0) return -take_error(socket);
  if (socket.write_shut) return -EPIPE;
  if (socket.is_unix()) return send_unix(socket, destination, buffers, flags);

  if ((flags & MSG_MORE) != 0) report_ignored("MSG_MORE on a UDP socket");
  Address source = source_of(socket, destination);
  if (const long error = message == nullptr ? 0 : choose_source(*message, source)) return error;
  Socket* receiver = find_receiver(SOCK_DGRAM, destination, source);
  if (receiver == nullptr) return send_out(socket, {source, destination}, buffers);
  enqueue(*receiver, {destination, source}, buffers);
  return static_cast<long>(size);
}

long datagram_connect(Socket& socket, const void* name, socklen_t name_bytes) {
  if (family_of(name, name_bytes) == AF_UNSPEC) {
    socket.phase = Phase::kFresh;
    if (socket.is_unix() || socket.requested.port != 0) return 0;
    unbind(socket);
    socket.local = socket.requested;
    return 0;
  }
  Address destination;
  if (const long error = parse_destination(socket, name, name_bytes, destination)) return error;
  if (socket.is_unix()) {
    const Socket* receiver = find_receiver(SOCK_DGRAM, destination, socket.local);
    if (receiver == nullptr && state().settings.node_count == 1) return -ECONNREFUSED;
    if (receiver != nullptr && shuts_out(*receiver, socket)) return -EPERM;
    socket.remote_name =
        receiver != nullptr ? receiver->local_name : spelt_unix_name(name, name_bytes);
  }
  if (ensure_bound(socket) != 0) return -EAGAIN;
  socket.phase = Phase::kConnected;
  socket.remote = destination;
  return 0;
}

long datagram_shutdown(Socket& socket, bool reading, bool writing) {
  socket.read_shut = socket.read_shut || reading;
  socket.write_shut = socket.write_shut || writing;
  notify(socket, kAnyEvent);
  resume_stalled(socket);
  return socket.phase == Phase::kConnected || socket.is_unix() ? 0 : -ENOTCONN;
}

void receive_datagram(const Route& route, std::string_view bytes) {
  if (Socket* receiver = find_receiver(SOCK_DGRAM, route.local, route.remote))
    queue_datagram(*receiver, route, bytes);
}

void queue_datagram(Socket& receiver, const Route& route, std::string_view bytes) {
  const iovec part = {const_cast<char*>(bytes.data()), bytes.size()};
  Buffers buffers(&part, 1);
  enqueue(receiver, route, buffers);
}

}  // namespace met::kernel
