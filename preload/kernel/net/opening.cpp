#include "kernel/net/opening.hpp"

#include "kernel/files/descriptors.hpp"
#include "kernel/net/binding.hpp"
#include "kernel/net/options.hpp"
#include "kernel/net/stalled.hpp"
#include "kernel/net/stream.hpp"
#include "kernel/outputs.hpp"
#include "kernel/tasks/identity.hpp"
#include "kernel/tasks/scheduler.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

// Linux's default for net.core.somaxconn.
constexpr uint32_t kLargestBacklog = 4096;

auto& bucket_of(uint32_t connection) {
  auto& buckets = state().network.buckets;
  return buckets[connection % std::size(buckets)];
}

void set_connection(Socket& socket, uint32_t connection) {
  socket.connection = connection;
  bucket_of(connection).push_back(socket);
}

void set_window(Socket& socket, const channel::Opening& opening) {
  socket.window_bytes = socket.credit_bytes = opening.window_bytes;
}

Socket& queue_connection(Socket& listener, const channel::Route& route) {
  Socket& socket = *create<Socket>();
  socket.domain = listener.domain;
  socket.type = listener.type;
  socket.phase = Phase::kConnected;
  socket.local = socket.requested = route.local;
  socket.remote = socket.remote_name = route.remote;
  socket.local_name = listener.local_name;
  if (!socket.is_unix()) {
    socket.options = listener.options;
    socket.stored_options.assign(listener.stored_options);
    state().network.bound.push_back(socket);
  }
  listener.unaccepted.push_back(&socket);
  notify(listener, kReadable);
  return socket;
}

void connect_within_node(Socket& socket, Socket& listener) {
  Socket& accepted = queue_connection(listener, {socket.remote, socket.local});
  socket.peer = &accepted;
  accepted.peer = &socket;
  accepted.remote_name = socket.local_name;
  socket.remote_name = listener.local_name;
  if (socket.is_unix()) {
    accepted.peer_credentials = own_credentials();
    socket.peer_credentials = listener.peer_credentials;
  }
  complete_connect(socket, {});
}

// A Unix socket is never connecting: it waits for room before it starts.
long await_backlog(Socket& socket, const Address& destination) {
  const int64_t deadline_ns = deadline_after(socket.options.send_timeout_ns);
  while (socket.phase == Phase::kFresh) {
    const Socket* listener = find_receiver(SOCK_STREAM, destination, socket.local);
    if (listener == nullptr || !is_backlog_full(*listener)) return 0;
    stall(socket);
    if (const long error = await_change(socket, socket.nonblocking, deadline_ns)) return error;
  }
  return -EISCONN;
}

// Back to a socket that can connect again.
void disconnect(Socket& socket) {
  close_stream(socket);
  socket.received.drop(socket.received.size());
  socket.phase = Phase::kFresh;
  socket.read_shut = socket.write_shut = socket.peer_finished = socket.connect_unreported = false;
  if (socket.is_unix()) return;
  if (socket.requested.port == 0) unbind(socket);
  const uint16_t port = socket.local.port;
  socket.local = socket.requested;
  socket.local.port = port;
}

long finish_connect(Socket& socket) {
  const int64_t deadline_ns = deadline_after(socket.options.send_timeout_ns);
  while (socket.phase == Phase::kConnecting) {
    if (const long error = await_change(socket, false, deadline_ns)) {
      return error == -EAGAIN ? -EINPROGRESS : error;
    }
  }
  socket.connect_unreported = false;
  if (socket.phase == Phase::kConnected) return 0;
  const int error = take_error(socket);
  disconnect(socket);
  return error != 0 ? -error : -ECONNABORTED;
}

}  // namespace

Socket* find_connection(uint32_t connection) {
  for (Socket& socket : bucket_of(connection)) {
    if (socket.connection == connection) return &socket;
  }
  return nullptr;
}

void forget_connection(Socket& socket) {
  bucket_of(socket.connection).remove(socket);
  socket.connection = 0;
}

void receive_connection(uint32_t connection, const channel::Opening& opening) {
  Socket* listener = find_receiver(SOCK_STREAM, opening.route.local, opening.route.remote);
  // The other node already takes itself for connected, so the listener's own backlog cannot hold
  // it off.
  if (listener != nullptr && listener->unaccepted.size() > kLargestBacklog) {
    report_unsupported("over 4096 connections are not accepted: further ones are reset");
    listener = nullptr;
  }
  if (listener == nullptr) {
    emit(Output::kReset, connection);
    return;
  }
  Socket& socket = queue_connection(*listener, opening.route);
  set_connection(socket, connection);
  set_window(socket, opening);
}

void connect_standard_streams(uint32_t connection) {
  const auto number = static_cast<int>(sys_socket(AF_UNIX, SOCK_STREAM, 0));
  if (number < 0) fail("the library cannot open a socket for standard input and output");
  Socket& socket = *file_at<Socket>(number, FileKind::kSocket);
  socket.phase = Phase::kConnected;
  set_connection(socket, connection);
  for (const int standard : {STDIN_FILENO, STDOUT_FILENO}) {
    set_descriptor(real(SYS_dup2, number, standard), {&socket, Role::kVirtual});
  }
  sys_close(number);
}

void start_connect(Socket& socket) {
  socket.phase = Phase::kConnecting;
  socket.connect_unreported = true;
  Socket* listener = find_receiver(SOCK_STREAM, socket.remote, socket.local);
  if (listener != nullptr && is_backlog_full(*listener)) {
    stall(socket);
    return;
  }
  unstall(socket);
  if (listener != nullptr) {
    connect_within_node(socket, *listener);
  } else if (state().settings.node_count == 1 || !is_loopback(socket.remote)) {
    refuse_connect(socket, ECONNREFUSED);
  } else {
    set_connection(socket, 2 * state().network.connections_opened++ + 1);
    emit(Output::kConnect, socket.connection, channel::Route{socket.local, socket.remote});
  }
}

void complete_connect(Socket& socket, const channel::Opening& opening) {
  socket.phase = Phase::kConnected;
  set_window(socket, opening);
  notify(socket, kAnyEvent);
}

void refuse_connect(Socket& socket, int error) { end_stream(socket, error); }

void stop_listening(Socket& listener) {
  announce(listener, Output::kUnlisten);
  listener.phase = Phase::kFresh;
  for (Socket* socket : listener.unaccepted) {
    socket->options.resets_on_close = true;
    close_socket(*socket);
  }
  listener.unaccepted.clear();
  notify(listener, kAnyEvent);
  resume_stalled(listener);
}

void shut_listener_down(Socket& listener, bool reading, bool writing) {
  if (!listener.is_unix()) return reading ? stop_listening(listener) : void();
  // A Unix listener only refuses new connections, and still hands out those that wait.
  if (reading && !listener.read_shut) announce(listener, Output::kUnlisten);
  listener.read_shut = listener.read_shut || reading;
  listener.write_shut = listener.write_shut || writing;
  notify(listener, kAnyEvent);
  resume_stalled(listener);
}

long sys_listen(Socket& socket, uint32_t backlog) {
  if (!socket.is_stream()) return -EOPNOTSUPP;
  socket.backlog = std::min(backlog, kLargestBacklog);
  if (socket.phase == Phase::kListening) {
    resume_stalled(socket);
    return 0;
  }
  if (socket.phase != Phase::kFresh || (socket.is_unix() && !socket.in_bound.linked))
    return -EINVAL;
  if (const long error = ensure_bound(socket)) return error;
  if (conflicts_with_listener(socket)) return -EADDRINUSE;
  socket.phase = Phase::kListening;
  socket.read_shut = socket.write_shut = false;
  if (socket.is_unix()) socket.peer_credentials = own_credentials();
  announce(socket, Output::kListen);
  return 0;
}

long sys_accept(Socket& listener, void* name, socklen_t* name_bytes, int flags) {
  if ((flags & ~(SOCK_NONBLOCK | SOCK_CLOEXEC)) != 0) return -EINVAL;
  if (!listener.is_stream()) return -EOPNOTSUPP;
  const FileInUse in_use(listener);
  const int64_t deadline_ns = deadline_after(listener.options.receive_timeout_ns);
  while (listener.unaccepted.empty()) {
    if (listener.phase != Phase::kListening) return -EINVAL;
    if (listener.read_shut && !listener.nonblocking) return -EINVAL;
    if (const long error = await_change(listener, listener.nonblocking, deadline_ns)) return error;
  }
  const long number = real(SYS_socket, listener.domain, SOCK_STREAM | flags, 0);
  if (number < 0) return number;
  Socket& socket = *listener.unaccepted[0];
  listener.unaccepted.erase(listener.unaccepted.begin());
  socket.nonblocking = (flags & SOCK_NONBLOCK) != 0;
  set_descriptor(number, {&socket, Role::kVirtual});
  apply_stored_options(socket, static_cast<int>(number));
  resume_stalled(listener);
  note_progress();
  const Address& remote = socket.is_unix() ? socket.remote_name : socket.remote;
  const long error = name == nullptr ? 0 : store_address(socket.domain, remote, name, name_bytes);
  if (error == 0) return number;
  sys_close(static_cast<int>(number));
  return error;
}

long stream_connect(Socket& socket, const void* name, socklen_t name_bytes) {
  const FileInUse in_use(socket);
  if (!socket.is_unix() && family_of(name, name_bytes) == AF_UNSPEC) {
    if (socket.phase == Phase::kListening) stop_listening(socket);
    abort_stream(socket);
    disconnect(socket);
    return 0;
  }
  // A Unix socket never reports a connection as in progress.
  const bool waits = !socket.nonblocking || socket.is_unix();
  if (socket.connect_unreported) {
    return socket.phase == Phase::kConnecting && !waits ? -EALREADY : finish_connect(socket);
  }
  if (socket.phase == Phase::kListening && socket.is_unix()) return -EINVAL;
  if (socket.phase != Phase::kFresh) return -EISCONN;

  Address destination;
  if (const long error = parse_destination(socket, name, name_bytes, destination)) return error;
  if (ensure_bound(socket) != 0) return -EADDRNOTAVAIL;
  if (socket.is_unix()) {
    if (const long error = await_backlog(socket, destination)) return error;
    socket.remote_name = spelt_unix_name(name, name_bytes);
  }
  socket.error = 0;
  socket.read_shut = socket.write_shut = false;
  socket.local = source_of(socket, destination);
  socket.remote = destination;
  start_connect(socket);
  return waits ? finish_connect(socket) : -EINPROGRESS;
}

}  // namespace met::kernel
