// The fast way in: libc's functions for the calls that a server makes all the time. The trap would
// catch these too, at a hundred times the cost, and does catch all the rest.
#include <dlfcn.h>
#include <poll.h>
#include <pthread.h>
#include <sched.h>
#include <sys/epoll.h>
#include <sys/single_threaded.h>
#include <sys/socket.h>
#include <sys/uio.h>
#include <unistd.h>

#include "entry/signal_handlers.hpp"
#include "entry/start.hpp"
#include "kernel/system_call.hpp"

namespace met::entry {
namespace {

using kernel::Call;

// From libc's code, where the trap catches it if the process is under control.
long call_through_libc(const Call& call) {
  const auto& [a, b, c, d, e, f] = call.arguments;
  const long result = syscall(call.number, a.value, b.value, c.value, d.value, e.value, f.value);
  return result < 0 ? -errno : result;
}

// Only the trap runs a seccomp filter, whose verdict may need the registers.
bool is_filtered() { return under_control && kernel::current_thread().filter != nullptr; }

long serve(const Call& call) {
  if (!uses_fast_path || is_filtered()) [[unlikely]]
    return call_through_libc(call);
  for (;;) {
    const long result = kernel::system_call(call);
    const bool restarts = deliver_due_signal();
    if (result != kernel::kRestart) return result;
    if (!restarts) return -EINTR;
  }
}

long with_errno(long result) {
  if (result >= 0) return result;
  errno = static_cast<int>(-result);
  return -1;
}

template <typename... Arguments>
int call(long number, Arguments... arguments) {
  return static_cast<int>(with_errno(serve({number, {arguments...}})));
}

// As libc does it: pthread_cancel signals only a thread that can be cancelled at once.
template <typename... Arguments>
long cancellable_call(long number, Arguments... arguments) {
  const Call request = {number, {arguments...}};
  if (__libc_single_threaded != 0) return with_errno(serve(request));
  int type = 0;
  // NOLINTNEXTLINE(bugprone-signal-handler, concurrency-thread-canceltype-asynchronous)
  pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, &type);
  const long result = serve(request);
  pthread_setcanceltype(type, nullptr);
  return with_errno(result);
}

}  // namespace
}  // namespace met::entry

using met::entry::call;
using met::entry::cancellable_call;

#pragma GCC visibility push(default)
extern "C" {

ssize_t read(int descriptor, void* bytes, size_t size) {
  return cancellable_call(SYS_read, descriptor, bytes, size);
}

ssize_t write(int descriptor, const void* bytes, size_t size) {
  return cancellable_call(SYS_write, descriptor, bytes, size);
}

ssize_t readv(int descriptor, const iovec* parts, int count) {
  return cancellable_call(SYS_readv, descriptor, parts, count);
}

ssize_t writev(int descriptor, const iovec* parts, int count) {
  return cancellable_call(SYS_writev, descriptor, parts, count);
}

ssize_t recv(int descriptor, void* bytes, size_t size, int flags) {
  return cancellable_call(SYS_recvfrom, descriptor, bytes, size, flags);
}

ssize_t send(int descriptor, const void* bytes, size_t size, int flags) {
  return cancellable_call(SYS_sendto, descriptor, bytes, size, flags);
}

ssize_t recvfrom(int descriptor, void* bytes, size_t size, int flags, sockaddr* name,
                 socklen_t* name_bytes) {
  return cancellable_call(SYS_recvfrom, descriptor, bytes, size, flags, name, name_bytes);
}

ssize_t sendto(int descriptor, const void* bytes, size_t size, int flags, const sockaddr* name,
               socklen_t name_bytes) {
  return cancellable_call(SYS_sendto, descriptor, bytes, size, flags, name, name_bytes);
}

ssize_t recvmsg(int descriptor, msghdr* message, int flags) {
  return cancellable_call(SYS_recvmsg, descriptor, message, flags);
}

ssize_t sendmsg(int descriptor, const msghdr* message, int flags) {
  return cancellable_call(SYS_sendmsg, descriptor, message, flags);
}

int epoll_ctl(int epoll, int operation, int descriptor, epoll_event* event) noexcept {
  return call(SYS_epoll_ctl, epoll, operation, descriptor, event);
}

int epoll_wait(int epoll, epoll_event* events, int capacity, int timeout_ms) {
  return static_cast<int>(cancellable_call(SYS_epoll_wait, epoll, events, capacity, timeout_ms));
}

int epoll_pwait(int epoll, epoll_event* events, int capacity, int timeout_ms,
                const sigset_t* mask) {
  return static_cast<int>(cancellable_call(SYS_epoll_pwait, epoll, events, capacity, timeout_ms,
                                           mask, sizeof(met::kernel::SignalSet)));
}

int poll(pollfd* entries, nfds_t count, int timeout_ms) {
  return static_cast<int>(cancellable_call(SYS_poll, entries, count, timeout_ms));
}

int select(int count, fd_set* reading, fd_set* writing, fd_set* exceptions, timeval* timeout) {
  // A filter expects the call that libc makes, which is another.
  if (met::entry::is_filtered()) {
    static const auto next = reinterpret_cast<decltype(&select)>(dlsym(RTLD_NEXT, "select"));
    return next(count, reading, writing, exceptions, timeout);
  }
  return static_cast<int>(
      cancellable_call(SYS_select, count, reading, writing, exceptions, timeout));
}

pid_t getpid() noexcept { return call(SYS_getpid); }

int sched_yield() noexcept { return call(SYS_sched_yield); }

// libc would read the real processor from memory that Linux keeps up to date.
int sched_getcpu() noexcept {
  // Nor does a filter expect any call.
  if (met::entry::is_filtered()) return 0;
  unsigned processor = 0;
  return call(SYS_getcpu, &processor) < 0 ? -1 : static_cast<int>(processor);
}
}
#pragma GCC visibility pop
