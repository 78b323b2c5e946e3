#include "kernel/files/real_files.hpp"

#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "kernel/files/descriptors.hpp"
#include "kernel/files/file_changes.hpp"
#include "kernel/outputs.hpp"
#include "kernel/random.hpp"
#include "kernel/tasks/scheduler.hpp"
#include "kernel/tasks/signals.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

constexpr unsigned kMemoryDevices = 1;
constexpr unsigned kRandomDevice = 8;
constexpr unsigned kUrandomDevice = 9;

uint64_t identity_of(const struct stat& status) { return (status.st_dev << 40) ^ status.st_ino; }

Role classify(const struct stat& status) {
  if (S_ISREG(status.st_mode) || S_ISDIR(status.st_mode) || S_ISBLK(status.st_mode)) {
    return Role::kPlain;
  }
  if (S_ISCHR(status.st_mode) && ((status.st_rdev >> 8) & 0xfff) == kMemoryDevices) {
    const unsigned device = status.st_rdev & 0xff;
    return device == kRandomDevice || device == kUrandomDevice ? Role::kRandom : Role::kPlain;
  }
  return is_standard_stream(status) ? Role::kOutside : Role::kStream;
}

// Makes a descriptor non-blocking for one call. No other thread runs to notice.
class WithoutBlocking {
 public:
  explicit WithoutBlocking(int number)
      : number_(number),
        is_stream_(role_of(number) == Role::kStream),
        flags_(is_stream_ ? real(SYS_fcntl, number, F_GETFL) : O_NONBLOCK) {
    if (would_block()) real(SYS_fcntl, number_, F_SETFL, flags_ | O_NONBLOCK);
  }
  WithoutBlocking(const WithoutBlocking&) = delete;
  WithoutBlocking& operator=(const WithoutBlocking&) = delete;
  ~WithoutBlocking() {
    if (would_block()) real(SYS_fcntl, number_, F_SETFL, flags_);
  }

  [[nodiscard]] bool would_block() const { return (flags_ & O_NONBLOCK) == 0; }
  // By the program's choice, not because it is a file.
  [[nodiscard]] bool is_nonblocking() const { return is_stream_ && !would_block(); }

 private:
  int number_;
  bool is_stream_;
  long flags_;
};

int message_flags(const Call& call) {
  switch (call.number) {
    case SYS_recvfrom:
    case SYS_sendto: return call.arguments[3];
    case SYS_recvmsg:
    case SYS_sendmsg: return call.arguments[2];
    case SYS_preadv2:
    case SYS_pwritev2: return (call.arguments[5].value & RWF_NOWAIT) != 0 ? MSG_DONTWAIT : 0;
    default: return 0;
  }
}

int64_t socket_deadline(int number, int option) {
  timeval timeout = {};
  socklen_t size = sizeof timeout;
  real(SYS_getsockopt, number, SOL_SOCKET, option, &timeout, &size);
  return to_ns(timeout) == 0 ? kNever : deadline_after(to_ns(timeout));
}

// Repeats the call until it does something. `blocking` tells whether the program would wait.
long first_progress(const Call& call, int timeout_option, bool& blocking) {
  const int number = call.arguments[0];
  for (int64_t deadline_ns = -1;;) {
    long result = 0;
    {
      const WithoutBlocking attempt(number);
      blocking = attempt.would_block() && (message_flags(call) & MSG_DONTWAIT) == 0;
      result = real(call);
    }
    if (result != -EAGAIN) {
      note_real_change();
      note_progress();
      return result;
    }
    if (!blocking) {
      note_futile_call();
      return result;
    }
    if (deadline_ns < 0) deadline_ns = socket_deadline(number, timeout_option);
    if (const long error = await_real_change(deadline_ns)) return error;
  }
}

// `whole`: a blocking call goes on until all of its buffers are done.
long transfer_stream(const Call& call, bool writes, bool whole) {
  const int timeout_option = writes ? SO_SNDTIMEO : SO_RCVTIMEO;
  bool blocking = false;
  long done = first_progress(call, timeout_option, blocking);
  if (done <= 0 || !blocking || !whole) return done;
  iovec single;
  Buffers buffers = buffers_of(call, single);
  for (long more = done; more > 0 && static_cast<size_t>(more) < buffers.remaining();) {
    buffers.skip(more);
    const iovec piece = buffers.next_piece();
    const int flags = message_flags(call) & MSG_NOSIGNAL;
    const long next = writes ? (flags != 0 ? SYS_sendto : SYS_write) : SYS_read;
    more = first_progress({next, {call.arguments[0], piece.iov_base, piece.iov_len, flags}},
                          timeout_option, blocking);
    done += std::max(more, 0L);
  }
  return done;
}

long read_random(const Call& call) {
  iovec single;
  Buffers buffers = buffers_of(call, single);
  if (buffers.error() != 0) return buffers.error();
  const size_t size = buffers.remaining();
  buffers.advance(size, fill_random);
  return static_cast<long>(size);
}

// A SIGPIPE that the thread blocks is left with Linux, where sigwait would not find it.
long with_broken_pipe_signal(long result) {
  const SignalSet wanted = signal_bit(SIGPIPE);
  const timespec none = {};
  if (result == -EPIPE &&
      real(SYS_rt_sigtimedwait, &wanted, nullptr, &none, sizeof wanted) == SIGPIPE) {
    send_signal(current_thread(), signal_from_self(SIGPIPE, SI_USER));
  }
  return result;
}

// How fast the outside reads must not show in the node, so a full stream is waited for.
long write_outside(const Call& call) {
  for (;;) {
    const long result = real(call);
    if (result != -EAGAIN) return result;
    pollfd room = {.fd = call.arguments[0], .events = POLLOUT};
    real(SYS_poll, &room, 1, -1);
  }
}

}  // namespace

Buffers buffers_of(const Call& call, iovec& single) {
  switch (call.number) {
    case SYS_readv:
    case SYS_writev:
    case SYS_preadv:
    case SYS_pwritev:
    case SYS_preadv2:
    case SYS_pwritev2: return {call.arguments[1], call.arguments[2]};
    case SYS_recvmsg:
    case SYS_sendmsg: {
      const msghdr* message = call.arguments[1];
      return {message->msg_iov, message->msg_iovlen};
    }
    default: single = {call.arguments[1], call.arguments[2]}; return {&single, 1};
  }
}

long read_whole_file(const char* path, ByteQueue& bytes) {
  const long file = real(SYS_open, path, O_RDONLY | O_CLOEXEC);
  if (file < 0) return file;
  char piece[512];
  for (long size = 0; (size = real(SYS_read, file, piece, sizeof piece)) > 0;) {
    bytes.append({piece, static_cast<size_t>(size)});
  }
  return real(SYS_close, file);
}

bool is_standard_stream(const struct stat& status) {
  return std::ranges::count(state().outside_inodes, identity_of(status)) != 0;
}

void learn_outside_streams() {
  for (int number = 0; number < 3; ++number) {
    struct stat status = {};
    if (real(SYS_fstat, number, &status) == 0) state().outside_inodes[number] = identity_of(status);
  }
}

Role role_of(int number) {
  const Role known = descriptor_at(number).role;
  if (known != Role::kUnknown) return known;
  struct stat status = {};
  // The call itself then reports the bad descriptor.
  if (real(SYS_fstat, number, &status) != 0) return Role::kPlain;
  set_descriptor(number, {.role = classify(status)});
  return descriptor_at(number).role;
}

long read_real(const Call& call) {
  switch (role_of(call.arguments[0])) {
    case Role::kHidden: return -EBADF;
    case Role::kRandom:
      return call.number == SYS_recvfrom || call.number == SYS_recvmsg ? -ENOTSOCK
                                                                       : read_random(call);
    case Role::kStream:
      return transfer_stream(call, false,
                             (message_flags(call) & (MSG_WAITALL | MSG_PEEK)) == MSG_WAITALL);
    case Role::kOutside: report_passed("reading from the terminal"); return real(call);
    default: return real(call);
  }
}

long write_real(const Call& call) {
  switch (role_of(call.arguments[0])) {
    case Role::kHidden: return -EBADF;
    case Role::kStream: return with_broken_pipe_signal(transfer_stream(call, true, true));
    case Role::kOutside: return with_broken_pipe_signal(write_outside(call));
    default: return change_contents(call, call.arguments[0]);
  }
}

long transfer_real(const Call& call, int source, int destination, unsigned flags) {
  // Programs then read and write.
  if (file_at(source) != nullptr || file_at(destination) != nullptr) return -EINVAL;
  if (role_of(source) == Role::kRandom) return refuse("splice from /dev/urandom", -EINVAL);
  FileRecord* record = record_for_writing(destination);
  for (;;) {
    long result = 0;
    bool blocking = (flags & SPLICE_F_NONBLOCK) == 0;
    {
      const WithoutBlocking from(source);
      const WithoutBlocking to(destination);
      blocking = blocking && (from.would_block() || to.would_block()) && !from.is_nonblocking() &&
                 !to.is_nonblocking();
      result = real(call);
    }
    if (result > 0) mark_modified(record);
    if (result != -EAGAIN) note_real_change();
    if (result != -EAGAIN || !blocking) return with_broken_pipe_signal(result);
    if (const long error = await_real_change()) return error;
  }
}

long sys_sync_file(const Call& call) {
  const int number = call.arguments[0];
  struct stat status = {};
  // Linux still gives the error for what cannot be synced.
  const bool is_skipped = state().settings.skips_syncs != 0 && role_of(number) == Role::kPlain &&
                          real(SYS_fstat, number, &status) == 0 &&
                          (S_ISREG(status.st_mode) || S_ISDIR(status.st_mode)) &&
                          (real(SYS_fcntl, number, F_GETFL) & O_PATH) == 0;
  return is_skipped ? 0 : real(call.number, number);
}

long sys_flock(int number, int operation) {
  const auto attempt = [=] { return real(SYS_flock, number, operation | LOCK_NB); };
  if ((operation & LOCK_NB) == 0) return retry_real(-EAGAIN, kNever, attempt);
  note_real_change();
  return attempt();
}

}  // namespace met::kernel
