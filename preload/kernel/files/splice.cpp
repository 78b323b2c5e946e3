#include "kernel/files/splice.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include "kernel/files/descriptors.hpp"
#include "kernel/files/real_files.hpp"
#include "kernel/files/transfer.hpp"
#include "kernel/net/stream.hpp"
#include "kernel/outputs.hpp"

namespace met::kernel {
namespace {

constexpr size_t kChunkBytes = size_t{64} * 1024;
constexpr unsigned kSpliceFlags = SPLICE_F_MOVE | SPLICE_F_NONBLOCK | SPLICE_F_MORE | SPLICE_F_GIFT;

// In the arena, being too large for the stack that a trap runs on.
class ScopedChunk {
 public:
  ScopedChunk() = default;
  ScopedChunk(const ScopedChunk&) = delete;
  ScopedChunk& operator=(const ScopedChunk&) = delete;
  ~ScopedChunk() { deallocate(bytes_, kChunkBytes); }

  [[nodiscard]] void* bytes() const { return bytes_; }

 private:
  void* bytes_ = allocate(kChunkBytes);
};

bool is_pipe(int number) {
  struct stat status = {};
  return real(SYS_fstat, number, &status) == 0 && S_ISFIFO(status.st_mode);
}

// Looks before it takes, as the pipe may accept less than the socket has.
long splice_from_socket(int source, int pipe, size_t size, int flags) {
  const ScopedChunk chunk;
  const long seen = sys_recvfrom({SYS_recvfrom, {source, chunk.bytes(), size, MSG_PEEK}});
  if (seen <= 0) return seen;
  const iovec piece = {chunk.bytes(), static_cast<size_t>(seen)};
  for (;;) {
    const long pipe_flags = real(SYS_fcntl, pipe, F_GETFL);
    real(SYS_fcntl, pipe, F_SETFL, pipe_flags | O_NONBLOCK);
    const long written = write_real({SYS_writev, {pipe, &piece, 1}});
    real(SYS_fcntl, pipe, F_SETFL, pipe_flags);
    if (written > 0) return sys_read({SYS_read, {source, chunk.bytes(), written}});
    const bool waits = (pipe_flags & O_NONBLOCK) == 0 && (flags & SPLICE_F_NONBLOCK) == 0;
    if (written != -EAGAIN || !waits) return written;
    if (const long error = await_real_change()) return error;
  }
}

// Takes from the pipe only what the socket has room for.
long splice_to_socket(int pipe, int destination, Socket& socket, size_t size, int flags) {
  if ((readiness(socket) & POLLOUT) == 0) {
    const FileInUse in_use(socket);
    while ((readiness(socket) & POLLOUT) == 0) {
      if (const long error = await_change(socket, socket.nonblocking)) return error;
    }
  }
  if (file_at(destination) != &socket) return -EBADF;
  pollfd waiting = {.fd = pipe, .events = POLLIN};
  if ((flags & SPLICE_F_NONBLOCK) != 0 && real(SYS_poll, &waiting, 1, 0) == 0) return -EAGAIN;
  const ScopedChunk chunk;
  const long taken =
      read_real({SYS_read, {pipe, chunk.bytes(), std::min(size, send_room(socket))}});
  return taken <= 0 ? taken : sys_write({SYS_write, {destination, chunk.bytes(), taken}});
}

}  // namespace

long sys_sendfile(const Call& call) {
  const int destination = call.arguments[0];
  const int source = call.arguments[1];
  off_t* offset = call.arguments[2];
  const size_t count = call.arguments[3];
  if (file_at(source) != nullptr) {
    if (!is_pipe(destination)) return -EINVAL;
    return offset != nullptr ? -ESPIPE
                             : sys_splice({SYS_splice, {source, 0, destination, 0, count, 0}});
  }
  if (file_at(destination) == nullptr) return transfer_real(call, source, destination, 0);
  if (const long error = wrong_kind(source, 0)) return error;

  const long start = offset != nullptr ? *offset : real(SYS_lseek, source, 0, SEEK_CUR);
  if (start < 0) return -EINVAL;
  const ScopedChunk chunk;
  long done = 0;
  long last = 0;
  while (static_cast<size_t>(done) < count) {
    const size_t wanted = std::min(count - done, kChunkBytes);
    const long taken = last =
        read_real({SYS_pread64, {source, chunk.bytes(), wanted, start + done}});
    if (taken > 0) last = sys_write({SYS_write, {destination, chunk.bytes(), taken}});
    done += std::max(last, 0L);
    if (last <= 0 || last < taken) break;
  }
  if (offset != nullptr) {
    *offset += done;
  } else {
    real(SYS_lseek, source, start + done, SEEK_SET);
  }
  if (done != 0) return done;
  return last == -EISDIR ? -EINVAL : last;
}

long sys_splice(const Call& call) {
  const int source = call.arguments[0];
  const int destination = call.arguments[2];
  const size_t size = std::min<size_t>(call.arguments[4], kChunkBytes);
  const int flags = call.arguments[5];
  if (file_at(source) == nullptr && file_at(destination) == nullptr) {
    return transfer_real(call, source, destination, flags);
  }
  if (size == 0) return 0;
  if ((flags & ~kSpliceFlags) != 0) return -EINVAL;
  const bool reads_socket = file_at(source) != nullptr;
  const int pipe = reads_socket ? destination : source;
  if (!is_pipe(pipe)) return wrong_kind(pipe, -EINVAL);
  if (call.arguments[reads_socket ? 3 : 1].value != 0) return -ESPIPE;
  auto* socket = file_at<Socket>(reads_socket ? source : destination, FileKind::kSocket);
  if (socket == nullptr || call.arguments[reads_socket ? 1 : 3].value != 0) return -EINVAL;
  if (!socket->is_stream()) return refuse("splice on a datagram socket", -EINVAL);
  return reads_socket ? splice_from_socket(source, pipe, size, flags)
                      : splice_to_socket(pipe, destination, *socket, size, flags);
}

// It heeds its own flag alone, not that of the pipe.
long sys_vmsplice(Call call) {
  const unsigned flags = call.arguments[3];
  if ((flags & SPLICE_F_NONBLOCK) != 0 || role_of(call.arguments[0]) != Role::kStream) {
    note_real_change();
    return real(call);
  }
  call.arguments[3] = flags | SPLICE_F_NONBLOCK;
  return retry_real(-EAGAIN, kNever, [&] { return real(call); });
}

}  // namespace met::kernel
