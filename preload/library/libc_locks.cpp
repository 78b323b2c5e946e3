// libc's locks. One that is free is taken with no call, yet the gap between two critical sections
// is where most races lie. They are replaced only so that a thread order can switch threads there.
#include <dlfcn.h>
#include <pthread.h>

#include "entry/start.hpp"
#include "kernel/faults/thread_order.hpp"

namespace met::entry {
namespace {

template <auto kFunction, typename Lock>
int take(Lock* lock, const char* name) {
  static int (*next)(Lock*) = nullptr;
  if (next == nullptr) [[unlikely]] {
    next = reinterpret_cast<decltype(next)>(dlsym(RTLD_NEXT, name));
  }
  if (under_control && kernel::has_thread_order()) [[unlikely]] {
    kernel::pass_switch_point(channel::kLockCall, false);
  }
  return next(lock);
}

}  // namespace
}  // namespace met::entry

#pragma GCC visibility push(default)
extern "C" {

int pthread_mutex_lock(pthread_mutex_t* mutex) noexcept {
  return met::entry::take<pthread_mutex_lock>(mutex, "pthread_mutex_lock");
}

int pthread_rwlock_rdlock(pthread_rwlock_t* lock) noexcept {
  return met::entry::take<pthread_rwlock_rdlock>(lock, "pthread_rwlock_rdlock");
}

int pthread_rwlock_wrlock(pthread_rwlock_t* lock) noexcept {
  return met::entry::take<pthread_rwlock_wrlock>(lock, "pthread_rwlock_wrlock");
}
}
#pragma GCC visibility pop
