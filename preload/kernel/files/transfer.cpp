#include "kernel/files/transfer.hpp"

#include "kernel/files/descriptors.hpp"
#include "kernel/files/event_file.hpp"
#include "kernel/files/passing.hpp"
#include "kernel/files/real_files.hpp"
#include "kernel/net/datagram.hpp"
#include "kernel/net/stream.hpp"
#include "kernel/outputs.hpp"

namespace met::kernel {
namespace {

// `message` is for the sender's address and the control data, and may be null.
long receive(Socket& socket, Buffers& buffers, int flags, msghdr* message) {
  if (buffers.error() != 0) return buffers.error();
  if ((flags & MSG_ERRQUEUE) != 0) return -EAGAIN;
  const FileInUse in_use(socket);
  if (!socket.is_stream()) return datagram_receive(socket, buffers, flags, message);
  const long result = stream_receive(socket, buffers, flags);
  if (message != nullptr && result >= 0) {
    message->msg_namelen = 0;
    message->msg_controllen = 0;
    message->msg_flags = 0;
  }
  return result;
}

long send(Socket& socket, Buffers& buffers, int flags, const void* name, socklen_t name_bytes) {
  if (buffers.error() != 0) return buffers.error();
  const FileInUse in_use(socket);
  return socket.is_stream() ? stream_send(socket, buffers, flags)
                            : datagram_send(socket, buffers, name, name_bytes);
}

long read_file(File& file, Buffers buffers) {
  if (buffers.error() != 0) return buffers.error();
  if (file.file_kind == FileKind::kSocket) {
    return buffers.remaining() == 0 ? 0 : receive(static_cast<Socket&>(file), buffers, 0, nullptr);
  }
  const FileInUse in_use(file);
  switch (file.file_kind) {
    case FileKind::kEvent: return read_event(static_cast<EventFile&>(file), buffers);
    case FileKind::kTimer: return read_timer(static_cast<TimerFile&>(file), buffers);
    case FileKind::kSignal: return read_signals(static_cast<SignalFile&>(file), buffers);
    default: return -EINVAL;
  }
}

long write_file(File& file, Buffers buffers) {
  if (file.file_kind == FileKind::kSocket) {
    return send(static_cast<Socket&>(file), buffers, 0, nullptr, 0);
  }
  if (file.file_kind != FileKind::kEvent) return -EINVAL;
  const FileInUse in_use(file);
  return buffers.error() != 0 ? buffers.error()
                              : write_event(static_cast<EventFile&>(file), buffers);
}

Socket* socket_of(const Call& call) {
  return file_at<Socket>(call.arguments[0], FileKind::kSocket);
}

bool has_position(const Call& call) {
  return call.number != SYS_readv && call.number != SYS_writev && call.arguments[3].value != -1;
}

// Stops at the first failure, which counts only if nothing was done before it.
template <typename Transfer>
long transfer_each(mmsghdr* messages, unsigned count, Transfer transfer) {
  if (messages == nullptr && count != 0) return -EFAULT;
  long done = 0;
  for (; done < std::min<long>(count, IOV_MAX); ++done) {
    const long result = transfer(messages[done].msg_hdr);
    if (result < 0) return done == 0 ? result : done;
    messages[done].msg_len = result;
  }
  return done;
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
  return has_position(call) ? -ESPIPE : read_file(*file, {call.arguments[1], call.arguments[2]});
}

long sys_writev(const Call& call) {
  File* file = file_at(call.arguments[0]);
  if (file == nullptr) return write_real(call);
  const Buffers buffers(call.arguments[1], call.arguments[2]);
  if (has_position(call)) return -ESPIPE;
  return buffers.remaining() == 0 ? buffers.error() : write_file(*file, buffers);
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
  msghdr message = {.msg_name = name, .msg_namelen = *name_bytes};
  const long result = receive(*socket, buffers, call.arguments[3], &message);
  *name_bytes = message.msg_namelen;
  return result;
}

long sys_sendto(const Call& call) {
  Socket* socket = socket_of(call);
  if (socket == nullptr) {
    return call.arguments[4].value != 0 && is_network_socket(call.arguments[0]) ? -EISCONN
                                                                                : write_real(call);
  }
  const iovec part = {call.arguments[1], call.arguments[2]};
  Buffers buffers(&part, 1);
  return send(*socket, buffers, call.arguments[3], call.arguments[4], call.arguments[5]);
}

long sys_recvmsg(const Call& call) {
  msghdr* message = call.arguments[1];
  if (message == nullptr) return -EFAULT;
  if (Socket* socket = socket_of(call)) {
    Buffers buffers(message->msg_iov, message->msg_iovlen);
    return receive(*socket, buffers, call.arguments[2], message);
  }
  const long result = read_real(call);
  if (result >= 0) adopt_passed_files(*message, call.arguments[2]);
  return result;
}

long sys_sendmsg(const Call& call) {
  const msghdr* message = call.arguments[1];
  if (message == nullptr) return -EFAULT;
  if (Socket* socket = socket_of(call)) {
    if (passes_descriptors(*message)) {
      return refuse("passing descriptors over a named Unix socket", -EOPNOTSUPP);
    }
    Buffers buffers(message->msg_iov, message->msg_iovlen);
    return send(*socket, buffers, call.arguments[2], message->msg_name, message->msg_namelen);
  }
  if (message->msg_namelen != 0 && message->msg_name != nullptr &&
      is_network_socket(call.arguments[0])) {
    return -EISCONN;
  }
  hold_passed_files(*message);
  const long result = write_real(call);
  if (result < 0) drop_passed_files(*message);
  return result;
}

long sys_recvmmsg(int number, mmsghdr* messages, unsigned count, int flags) {
  int next_flags = flags & ~MSG_WAITFORONE;
  return transfer_each(messages, count, [&](msghdr& message) {
    const long result = sys_recvmsg({SYS_recvmsg, {number, &message, next_flags}});
    if ((flags & MSG_WAITFORONE) != 0) next_flags |= MSG_DONTWAIT;
    return result;
  });
}

long sys_sendmmsg(int number, mmsghdr* messages, unsigned count, int flags) {
  return transfer_each(messages, count, [&](msghdr& message) {
    return sys_sendmsg({SYS_sendmsg, {number, &message, flags}});
  });
}

}  // namespace met::kernel
