#include "kernel/files/transfer.hpp"

#include <utility>
#include "kernel/files/descriptors.hpp"
#include "kernel/files/event_file.hpp"
#include "kernel/files/owners.hpp"
#include "kernel/files/parcels.hpp"
#include "kernel/files/passing.hpp"
#include "kernel/files/real_files.hpp"
#include "kernel/net/datagram.hpp"
#include "kernel/net/stream.hpp"
#include "kernel/outputs.hpp"
#include "kernel/tasks/identity.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

// With MSG_TRUNC, TCP drops the bytes and needs no buffer.
bool needs_no_buffer(const Socket& socket, const Buffers& buffers, int flags) {
  return buffers.error() == -EFAULT && buffers.remaining() != 0 && (flags & MSG_TRUNC) != 0 &&
         socket.is_stream() && !socket.is_unix();
}

long read_error_queue(const Socket& socket) {
  if (socket.options.tells_errors && !socket.is_stream()) {
    report_unsupported("MSG_ERRQUEUE: the queue of errors is not emulated, and stays empty");
  }
  return -EAGAIN;
}

// `message` is for the other end's address and the control data, and may be null.
long take(Socket& socket, Buffers& buffers, int flags, msghdr* message) {
  const FileInUse in_use(socket);
  return socket.is_stream() ? stream_receive(socket, buffers, flags)
                            : datagram_receive(socket, buffers, flags, message);
}

// With the flags and the message that read does not have.
long receive(Socket& socket, Buffers& buffers, int flags, msghdr* message) {
  if (buffers.error() != 0 && !needs_no_buffer(socket, buffers, flags)) return buffers.error();
  if ((flags & MSG_ERRQUEUE) != 0 && !socket.is_unix()) return read_error_queue(socket);
  if (message == nullptr || !socket.is_stream()) return take(socket, buffers, flags, message);
  const FileInUse in_use(socket);
  uint32_t parcel = 0;
  const long result = stream_receive(socket, buffers, flags, &parcel);
  if (result < 0) return result;
  const bool names_sender = socket.is_unix() && result > 0;
  store_sender(AF_UNIX, names_sender ? socket.remote_name : Address{}, *message);
  message->msg_flags = 0;
  const size_t room = std::exchange(message->msg_controllen, 0);
  if (parcel != 0) open_parcel(parcel, message, room, flags);
  return result;
}

long send(Socket& socket, Buffers& buffers, int flags, const msghdr* message) {
  if (buffers.error() != 0) return buffers.error();
  const FileInUse in_use(socket);
  return socket.is_stream() ? stream_send(socket, buffers, flags)
                            : datagram_send(socket, buffers, flags, message);
}

// TCP ignores a destination, and a Unix stream refuses one.
long send_message(Socket& socket, Buffers& buffers, int flags, const msghdr& message) {
  if (message.msg_name != nullptr && socket.is_stream() && socket.is_unix()) {
    return socket.phase == Phase::kConnected ? -EISCONN : -EOPNOTSUPP;
  }
  if (!socket.is_unix() || !passes_descriptors(message))
    return send(socket, buffers, flags, &message);
  if (socket.connection != 0) return refuse_passing_to_other_node();
  if (const long error = make_parcel(message)) return error;
  const long result = send(socket, buffers, flags, &message);
  if (const uint32_t unsent = take_parcel()) drop_parcel(unsent);
  return result;
}

long read_file(File& file, Buffers buffers) {
  if (buffers.error() != 0) return buffers.error();
  if (file.file_kind == FileKind::kSocket) {
    return buffers.remaining() == 0 ? 0 : take(static_cast<Socket&>(file), buffers, 0, nullptr);
  }
  const FileInUse in_use(file);
  switch (file.file_kind) {
    case FileKind::kEvent: return read_event(static_cast<EventFile&>(file), buffers);
    case FileKind::kTerminal: return read_terminal(static_cast<TerminalEnd&>(file), buffers);
    case FileKind::kTimer: return read_timer(static_cast<TimerFile&>(file), buffers);
    case FileKind::kSignal: return read_signals(static_cast<SignalFile&>(file), buffers);
    default: return -EINVAL;
  }
}

long write_file(File& file, Buffers buffers) {
  if (file.file_kind == FileKind::kSocket) {
    return send(static_cast<Socket&>(file), buffers, 0, nullptr);
  }
  const bool is_terminal = file.file_kind == FileKind::kTerminal;
  if (!is_terminal && file.file_kind != FileKind::kEvent) return -EINVAL;
  if (buffers.error() != 0) return buffers.error();
  const FileInUse in_use(file);
  return is_terminal ? write_terminal(static_cast<TerminalEnd&>(file), buffers)
                     : write_event(static_cast<EventFile&>(file), buffers);
}

Socket* socket_of(const Call& call) {
  return file_at<Socket>(call.arguments[0], FileKind::kSocket);
}

// Why Linux would refuse the message, or 0.
long message_error(const msghdr* message) {
  if (message == nullptr) return -EFAULT;
  if (message->msg_name != nullptr && static_cast<int>(message->msg_namelen) < 0) return -EINVAL;
  return message->msg_iovlen > IOV_MAX ? -EMSGSIZE : 0;
}

// A batch checks its descriptor even if it is empty.
long batch_error(int number, const mmsghdr* messages, unsigned count) {
  if (file_at<Socket>(number, FileKind::kSocket) == nullptr) {
    if (const long error = real(SYS_sendmmsg, number, nullptr, 0, 0)) return error;
  }
  return messages == nullptr && count != 0 ? -EFAULT : 0;
}

}  // namespace

long sys_read(const Call& call) {
  File* file = file_at(call.arguments[0]);
  if (file == nullptr) return read_real(call);
  const iovec part = {call.arguments[1], call.arguments[2]};
  return read_file(*file, {&part, 1});
}

long sys_write(const Call& call) {
  File* file = file_at(call.arguments[0]);
  if (file == nullptr) return write_real(call);
  const iovec part = {call.arguments[1], call.arguments[2]};
  return write_file(*file, {&part, 1});
}

long sys_readv(const Call& call) {
  File* file = file_at(call.arguments[0]);
  if (file == nullptr) return read_real(call);
  const Buffers buffers(call.arguments[1], call.arguments[2]);
  return buffers.remaining() == 0 ? buffers.error() : read_file(*file, buffers);
}

long sys_writev(const Call& call) {
  File* file = file_at(call.arguments[0]);
  if (file == nullptr) return write_real(call);
  const Buffers buffers(call.arguments[1], call.arguments[2]);
  return buffers.remaining() == 0 ? buffers.error() : write_file(*file, buffers);
}

long sys_vectors_with_flags(const Call& call) {
  const auto transfer = call.number == SYS_preadv2 ? sys_readv : sys_writev;
  File* file = file_at(call.arguments[0]);
  if (file == nullptr) return transfer(call);
  const long position = call.arguments[3];
  const int flags = call.arguments[5];
  if (position != -1) return position < 0 ? -EINVAL : -ESPIPE;
  if ((flags & ~(RWF_HIPRI | RWF_DSYNC | RWF_SYNC | RWF_NOWAIT | RWF_APPEND)) != 0) {
    return -EOPNOTSUPP;
  }
  if ((flags & RWF_NOWAIT) == 0 || file->nonblocking) return transfer(call);
  // No other thread runs to notice.
  file->nonblocking = true;
  const long result = transfer(call);
  file->nonblocking = false;
  return result;
}

long sys_pread(const Call& call) {
  return file_at(call.arguments[0]) != nullptr ? -ESPIPE : read_real(call);
}

long sys_recvfrom(const Call& call) {
  Socket* socket = socket_of(call);
  if (socket == nullptr) return read_real(call);
  const iovec part = {call.arguments[1], call.arguments[2]};
  Buffers buffers(&part, 1);
  void* name = call.arguments[4];
  socklen_t* name_bytes = call.arguments[5];
  if (name == nullptr) return receive(*socket, buffers, call.arguments[3], nullptr);
  if (name_bytes == nullptr) return -EFAULT;
  if (static_cast<int>(*name_bytes) < 0) return -EINVAL;
  msghdr message = {.msg_name = name, .msg_namelen = *name_bytes};
  const long result = receive(*socket, buffers, call.arguments[3], &message);
  *name_bytes = message.msg_namelen;
  return result;
}

long sys_sendto(const Call& call) {
  Socket* socket = socket_of(call);
  if (socket == nullptr) {
    return call.arguments[4].value != 0 && is_network_socket(call.arguments[0])
               ? refuse_other_peer(call.arguments[0])
               : write_real(call);
  }
  const iovec part = {call.arguments[1], call.arguments[2]};
  Buffers buffers(&part, 1);
  void* name = call.arguments[4];
  const socklen_t name_bytes = call.arguments[5];
  if (name == nullptr) return send(*socket, buffers, call.arguments[3], nullptr);
  if (name_bytes > sizeof(sockaddr_storage)) return -EINVAL;
  const msghdr message = {.msg_name = name_bytes == 0 && socket->is_unix() ? nullptr : name,
                          .msg_namelen = name_bytes};
  return send_message(*socket, buffers, call.arguments[3], message);
}

long sys_recvmsg(const Call& call) {
  msghdr* message = call.arguments[1];
  const int flags = call.arguments[2];
  if (Socket* socket = socket_of(call)) {
    if (const long error = message_error(message)) return error;
    Buffers buffers(message->msg_iov, message->msg_iovlen);
    const long result = receive(*socket, buffers, flags, message);
    if (result >= 0) message->msg_flags |= flags & MSG_CMSG_CLOEXEC;
    return result;
  }
  const long result = read_real(call);
  if (result < 0) return result;
  for_each_descriptor(*message, [=](int number) { adopt_passed_file(number, flags); });
  translate_credentials(*message, virtual_id_of);
  return result;
}

long sys_sendmsg(const Call& call) {
  const msghdr* given = call.arguments[1];
  Socket* socket = socket_of(call);
  if (const long error = message_error(given)) return socket != nullptr ? error : real(call);
  const bool has_name = given->msg_name != nullptr && given->msg_namelen != 0;
  if (socket != nullptr) {
    msghdr message = *given;
    message.msg_name = has_name ? given->msg_name : nullptr;
    message.msg_namelen =
        has_name ? std::min<socklen_t>(given->msg_namelen, sizeof(sockaddr_storage)) : 0;
    Buffers buffers(message.msg_iov, message.msg_iovlen);
    return send_message(*socket, buffers, call.arguments[2], message);
  }
  if (has_name && is_network_socket(call.arguments[0])) return refuse_other_peer(call.arguments[0]);
  return send_with_descriptors(call, write_real);
}

// As on Linux, the timeout is looked at only after each message.
long sys_recvmmsg(int number, mmsghdr* messages, unsigned count, int flags, timespec* timeout) {
  const int64_t timeout_ns = timeout == nullptr ? kNever : to_ns(*timeout);
  if (timeout_ns < 0) return -EINVAL;
  if (const long error = batch_error(number, messages, count)) return error;
  const int64_t deadline_ns = deadline_after(timeout_ns);
  long done = 0;
  while (done < count && (done == 0 || now_ns() < deadline_ns)) {
    const int waiting = done != 0 && (flags & MSG_WAITFORONE) != 0 ? MSG_DONTWAIT : 0;
    const long result = sys_recvmsg(
        {SYS_recvmsg, {number, &messages[done].msg_hdr, (flags & ~MSG_WAITFORONE) | waiting}});
    if (result >= 0) {
      messages[done++].msg_len = result;
      continue;
    }
    if (done == 0) return result;
    // What the network reported is kept for the next call.
    auto* socket = file_at<Socket>(number, FileKind::kSocket);
    if (socket != nullptr && (result == -ECONNREFUSED || result == -ECONNRESET)) {
      socket->error = static_cast<int>(-result);
    }
    break;
  }
  if (deadline_ns != kNever) *timeout = to_timespec(std::max<int64_t>(deadline_ns - now_ns(), 0));
  return done;
}

long sys_sendmmsg(int number, mmsghdr* messages, unsigned count, int flags) {
  if (const long error = batch_error(number, messages, count)) return error;
  long done = 0;
  while (done < std::min<long>(count, IOV_MAX)) {
    const msghdr& message = messages[done].msg_hdr;
    const long result = sys_sendmsg({SYS_sendmsg, {number, &message, flags}});
    if (result < 0) return done == 0 ? result : done;
    messages[done++].msg_len = result;
    // The next message must not follow a part of this one into a stream.
    if (static_cast<size_t>(result) < Buffers(message.msg_iov, message.msg_iovlen).remaining())
      break;
  }
  return done;
}

}  // namespace met::kernel
