#include "kernel/net/stream.hpp"

#include "kernel/files/parcels.hpp"
#include "kernel/net/opening.hpp"
#include "kernel/net/stalled.hpp"
#include "kernel/outputs.hpp"
#include "kernel/tasks/scheduler.hpp"
#include "kernel/tasks/signals.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

// How much may wait unread between two sockets of one node: about what Linux's loopback holds for
// TCP, and its default for a Unix socket.
constexpr size_t kLocalTcpBytes = size_t{2560} * 1024;
constexpr size_t kLocalUnixBytes = size_t{208} * 1024;
// Linux charges each write to a Unix socket at least 768 of those bytes.
constexpr size_t kLocalUnixWrites = kLocalUnixBytes / 768;

// Every write and poll asks, so it is worth no call.
[[gnu::always_inline]] inline size_t room_of(const Socket& socket) {
  if (socket.phase == Phase::kConnecting) return 0;
  if (const Socket* peer = socket.peer) {
    if (!socket.is_unix()) return kLocalTcpBytes - peer->received.size();
    const bool takes_a_write = peer->unread_writes.size() <= kLocalUnixWrites;
    return takes_a_write ? kLocalUnixBytes - peer->received.size() : 0;
  }
  return socket.window_bytes == 0 || socket.connection == 0 ? SIZE_MAX : socket.credit_bytes;
}

void notify_room(Socket& socket) {
  if (!socket.awaits_room || room_of(socket) == 0) return;
  socket.awaits_room = false;
  notify(socket, kWritable);
}

// A Unix socket gets an edge for writing whenever one of its writes has been read to the end.
void consume_writes(Socket& socket, size_t size) {
  for (UnreadParcel& each : socket.unread_parcels)
    each = {each.parcel, each.start - size, each.end - size};
  Vector<size_t>& writes = socket.unread_writes;
  while (!writes.empty() && writes[0] <= size) {
    size -= writes[0];
    writes.erase(writes.begin());
    if (socket.peer != nullptr) socket.peer->awaits_room = true;
  }
  if (!writes.empty()) writes[0] -= size;
}

void note_consumed(Socket& socket, size_t size) {
  consume_writes(socket, size);
  if (socket.peer != nullptr) notify_room(*socket.peer);
  if (socket.window_bytes == 0 || socket.connection == 0) return;
  socket.consumed_bytes += size;
  if (socket.consumed_bytes < socket.window_bytes / 4) return;
  emit(Output::kConsumed, socket.connection, socket.consumed_bytes);
  socket.consumed_bytes = 0;
}

void detach(Socket& socket) {
  unstall(socket);
  if (socket.peer != nullptr) socket.peer->peer = nullptr;
  socket.peer = nullptr;
  if (socket.connection != 0) forget_connection(socket);
}

// TCP resets a connection that gets data after its own end has shut down both ways.
bool rejects_data(Socket& socket) {
  if (!socket.read_shut || !socket.write_shut || socket.is_unix()) return false;
  abort_stream(socket);
  end_stream(socket, ECONNRESET);
  return true;
}

void transmit(Socket& socket, Buffers& buffers, size_t size) {
  if (socket.connection != 0) {
    if (socket.window_bytes != 0) socket.credit_bytes -= size;
    while (size != 0) {
      const size_t piece = std::min<size_t>(size, channel::kMaxPayloadBytes);
      buffers.drain_to(reserve_output(piece), piece);
      commit_output(Output::kData, socket.connection, piece);
      size -= piece;
    }
  } else if (Socket* peer = socket.peer; peer != nullptr && !rejects_data(*peer)) {
    buffers.drain_to(peer->received.extend(size), size);
    if (socket.is_unix()) peer->unread_writes.push_back(size);
    if (const uint32_t parcel = take_parcel()) {
      peer->unread_parcels.push_back({parcel, peer->received.size() - size, peer->received.size()});
    }
    notify(*peer, kReadable);
  } else {
    // The other end is closed. The write succeeds, and is answered with a reset.
    buffers.skip(size);
    if (socket.phase == Phase::kConnected) receive_reset(socket);
  }
}

// Why nothing can be written, or 0.
long send_error(Socket& socket) {
  if (socket.is_unix()) {
    if (socket.phase != Phase::kConnected) return -ENOTCONN;
    return socket.write_shut ? -EPIPE : 0;
  }
  if (socket.error != 0) return -take_error(socket);
  const bool open = socket.phase == Phase::kConnected || socket.phase == Phase::kConnecting;
  return open && !socket.write_shut ? 0 : -EPIPE;
}

// True if a read that finds no bytes returns `result` and does not wait.
bool ends_reading(Socket& socket, long& result) {
  result = 0;
  if (socket.peer_finished && !socket.is_unix()) return true;
  if (socket.error != 0) {
    result = -take_error(socket);
    return true;
  }
  if (socket.read_shut) return true;
  result = socket.is_unix() ? -EINVAL : -ENOTCONN;
  return socket.phase == Phase::kFresh || socket.phase == Phase::kListening;
}

void take_bytes(Socket& socket, Buffers& buffers, size_t offset, size_t size, int flags) {
  if ((flags & MSG_TRUNC) != 0 && !socket.is_unix()) {
    buffers.skip(size);
  } else {
    buffers.fill_from(socket.received.front() + offset, size);
  }
  if ((flags & MSG_PEEK) != 0) return;
  socket.received.drop(size);
  note_consumed(socket, size);
  note_progress();
}

// A read ends with the message that has descriptors. Returns the number of bytes.
[[gnu::noinline]] size_t take_with_parcel(Socket& socket, Buffers& buffers, size_t offset,
                                          int flags, uint32_t* parcel) {
  const UnreadParcel next = socket.unread_parcels[0];
  const size_t size = std::min(buffers.remaining(), next.end - offset);
  const bool peeks = (flags & MSG_PEEK) != 0;
  if (!peeks) socket.unread_parcels.erase(socket.unread_parcels.begin());
  take_bytes(socket, buffers, offset, size, flags);
  if (parcel != nullptr) *parcel = next.parcel;
  if (parcel == nullptr && !peeks) drop_parcel(next.parcel);
  return size;
}

void end_if_both_finished(Socket& socket) {
  if (socket.peer_finished && socket.write_shut && !socket.is_unix()) socket.phase = Phase::kEnded;
}

// A Unix socket learns at once that its peer is closed, and stays connected.
void lose_unix_peer(Socket& socket, bool with_unread_data) {
  detach(socket);
  socket.read_shut = socket.write_shut = true;
  if (with_unread_data) socket.error = ECONNRESET;
  notify(socket, kAnyEvent);
}

}  // namespace

size_t send_room(const Socket& socket) { return room_of(socket); }

uint32_t stream_readiness(Socket& socket) {
  if (socket.phase == Phase::kListening) {
    if (socket.read_shut) return kReadable | POLLRDHUP | (socket.write_shut ? POLLHUP : 0);
    return socket.unaccepted.empty() ? 0 : kReadable;
  }
  uint32_t events = socket.error != 0 ? POLLERR : 0;
  if (socket.received.size() >= socket.options.readable_bytes) events |= kReadable;
  if (socket.read_shut) events |= kReadable | POLLRDHUP;
  if ((socket.read_shut && socket.write_shut) || socket.phase == Phase::kFresh) events |= POLLHUP;
  if (socket.write_shut || room_of(socket) != 0) {
    events |= socket.is_unix() ? kWritable | POLLWRBAND : kWritable;
  } else {
    socket.awaits_room = true;
  }
  return events;
}

long stream_receive(Socket& socket, Buffers& buffers, int flags, uint32_t* parcel) {
  if ((flags & MSG_OOB) != 0) return -EINVAL;
  const bool nonblocking = socket.nonblocking || (flags & MSG_DONTWAIT) != 0;
  const size_t enough =
      (flags & MSG_WAITALL) != 0
          ? buffers.remaining()
          : std::min<size_t>(buffers.remaining(), socket.options.receive_low_water);
  const int64_t deadline_ns = deadline_after(socket.options.receive_timeout_ns);
  for (size_t done = 0;;) {
    const size_t offset = (flags & MSG_PEEK) != 0 ? std::min(done, socket.received.size()) : 0;
    if (!socket.received.empty()) {
      const size_t size = std::min(buffers.remaining(), socket.received.size() - offset);
      if (!socket.unread_parcels.empty() && offset + size > socket.unread_parcels[0].start)
          [[unlikely]] {
        return static_cast<long>(done + take_with_parcel(socket, buffers, offset, flags, parcel));
      }
      take_bytes(socket, buffers, offset, size, flags);
      done += size;
      if (done >= enough) return static_cast<long>(done);
    }
    if (done != 0 && (socket.read_shut || socket.error != 0)) return static_cast<long>(done);
    if (long result = 0; ends_reading(socket, result)) return result;
    if (const long error = await_change(socket, nonblocking, deadline_ns)) {
      return done != 0 ? static_cast<long>(done) : error;
    }
  }
}

long stream_send(Socket& socket, Buffers& buffers, int flags) {
  if ((flags & MSG_OOB) != 0) return refuse("send with MSG_OOB", -EOPNOTSUPP);
  // As where TCP Fast Open is switched off; programs then connect first.
  if ((flags & MSG_FASTOPEN) != 0) return -EOPNOTSUPP;
  const bool nonblocking = socket.nonblocking || (flags & MSG_DONTWAIT) != 0;
  const int64_t deadline_ns = deadline_after(socket.options.send_timeout_ns);
  for (long done = 0;;) {
    if (done != 0 && socket.write_shut) return done;
    if (const long error = send_error(socket)) {
      if (error == -EPIPE && (flags & MSG_NOSIGNAL) == 0) {
        send_signal(current_thread(), signal_from_self(SIGPIPE, SI_USER));
      }
      return error;
    }
    if (const size_t size = std::min(buffers.remaining(), room_of(socket))) {
      transmit(socket, buffers, size);
      done += static_cast<long>(size);
      note_progress();
    }
    if (buffers.remaining() == 0 && socket.phase != Phase::kConnecting) return done;
    socket.awaits_room = true;
    if (const long error = await_change(socket, nonblocking, deadline_ns)) {
      return done != 0 ? done : error;
    }
  }
}

long stream_shutdown(Socket& socket, bool reading, bool writing) {
  if (socket.phase == Phase::kListening) {
    shut_listener_down(socket, reading, writing);
    return 0;
  }
  if (socket.phase == Phase::kConnecting) {
    abort_stream(socket);
    end_stream(socket, ECONNRESET);
    return 0;
  }
  const bool connected = socket.phase == Phase::kConnected;
  const bool finishes = connected && writing && !socket.write_shut;
  if (connected) socket.connect_unreported = false;
  socket.read_shut = socket.read_shut || reading;
  socket.write_shut = socket.write_shut || writing;
  if (finishes && socket.connection != 0) emit(Output::kFinish, socket.connection);
  if (finishes && socket.peer != nullptr) receive_finish(*socket.peer);
  if (socket.is_unix() && socket.peer != nullptr) {
    socket.peer->write_shut = socket.peer->write_shut || reading;
    notify(*socket.peer, kAnyEvent);
  }
  end_if_both_finished(socket);
  notify(socket, kAnyEvent);
  return connected || socket.is_unix() ? 0 : -ENOTCONN;
}

void receive_data(Socket& socket, std::string_view bytes) {
  if (bytes.empty() || rejects_data(socket)) return;
  socket.received.append(bytes);
  notify(socket, kReadable);
}

void receive_finish(Socket& socket) {
  socket.peer_finished = socket.read_shut = true;
  end_if_both_finished(socket);
  notify(socket, kAnyEvent);
}

void receive_reset(Socket& socket) {
  if (socket.is_unix()) {
    lose_unix_peer(socket, !socket.peer_finished);
  } else if (socket.phase == Phase::kEnded) {
    detach(socket);
  } else {
    end_stream(socket, socket.peer_finished ? EPIPE : ECONNRESET);
  }
}

void receive_credit(Socket& socket, uint64_t bytes) {
  socket.credit_bytes += bytes;
  notify_room(socket);
}

void refill_windows() {
  for (const auto& bucket : state().network.buckets) {
    for (Socket& socket : bucket) {
      socket.credit_bytes = socket.window_bytes;
      socket.consumed_bytes = 0;
      notify_room(socket);
    }
  }
}

void end_stream(Socket& socket, int error) {
  detach(socket);
  socket.phase = Phase::kEnded;
  socket.error = error;
  socket.read_shut = socket.write_shut = true;
  notify(socket, kAnyEvent);
}

void abort_stream(Socket& socket) {
  Socket* peer = socket.peer;
  if (socket.connection != 0) emit(Output::kReset, socket.connection);
  detach(socket);
  if (peer != nullptr) receive_reset(*peer);
}

void close_stream(Socket& socket) {
  Socket* peer = socket.peer;
  const bool resets = !socket.received.empty() || socket.options.resets_on_close;
  if (peer != nullptr && socket.is_unix()) {
    lose_unix_peer(*peer, resets);
  } else if (resets && socket.phase != Phase::kEnded) {
    abort_stream(socket);
  } else {
    if (socket.connection != 0) emit(Output::kClose, socket.connection);
    detach(socket);
    if (peer != nullptr && !socket.write_shut) receive_finish(*peer);
  }
}

}  // namespace met::kernel
