#include "kernel/tasks/futex.hpp"

#include <sys/prctl.h>

#include "kernel/outputs.hpp"
#include "kernel/tasks/identity.hpp"
#include "kernel/tasks/scheduler.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

constexpr uintptr_t kPageBytes = 4096;

bool shares_memory(const Thread& thread) {
  return thread.process->address_space == current_process().address_space;
}

long wait(const uint32_t* word, uint32_t bits, int64_t deadline_ns) {
  Thread& self = current_thread();
  self.futex = word;
  self.futex_bits = bits;
  state().futex_waiters.push_back(self);
  switch (block(Wait::kFutex, deadline_ns)) {
    case Woken::kEvent: return 0;
    case Woken::kTimeout: return -ETIMEDOUT;
    default: return deadline_ns == kNever ? kRestart : -EINTR;
  }
}

// Another process may have a shared word at any address with the same place in its page. All such
// waiters are woken, which is safe as a futex may always wake for nothing.
long wake_waiters(const uint32_t* word, bool shared, long limit, uint32_t bits = ~0U) {
  long woken = 0;
  for (Thread& thread : state().futex_waiters) {
    if ((thread.futex_bits & bits) == 0) continue;
    const uintptr_t distance =
        reinterpret_cast<uintptr_t>(thread.futex) - reinterpret_cast<uintptr_t>(word);
    if (shares_memory(thread) ? distance == 0 && woken < limit
                              : shared && distance % kPageBytes == 0) {
      woken += shares_memory(thread) ? 1 : 0;
      wake(thread);
    }
  }
  return woken;
}

long requeue(const uint32_t* word, bool shared, int wakes, int moves, const uint32_t* target) {
  if (wakes < 0 || moves < 0) return -EINVAL;
  long count = wake_waiters(word, shared, wakes);
  for (Thread& thread : state().futex_waiters) {
    if (thread.futex != word || !shares_memory(thread) || moves-- <= 0) continue;
    thread.futex = target;
    ++count;
  }
  return count;
}

// Changes `word` as FUTEX_WAKE_OP's `code` says, and returns its verdict on the old value.
bool operate(uint32_t& word, uint32_t code) {
  int32_t operand = static_cast<int32_t>(code << 8) >> 20;
  const int32_t reference = static_cast<int32_t>(code << 20) >> 20;
  if (((code >> 28) & FUTEX_OP_OPARG_SHIFT) != 0) operand = 1 << (operand & 31);
  const auto old = static_cast<int32_t>(word);
  switch ((code >> 28) & 7) {
    case FUTEX_OP_SET: word = operand; break;
    case FUTEX_OP_ADD: word += operand; break;
    case FUTEX_OP_OR: word |= operand; break;
    case FUTEX_OP_ANDN: word &= ~operand; break;
    default: word ^= operand;
  }
  switch ((code >> 24) & 15) {
    case FUTEX_OP_CMP_EQ: return old == reference;
    case FUTEX_OP_CMP_NE: return old != reference;
    case FUTEX_OP_CMP_LT: return old < reference;
    case FUTEX_OP_CMP_LE: return old <= reference;
    case FUTEX_OP_CMP_GT: return old > reference;
    default: return old >= reference;
  }
}

// The lock of a priority-inheriting mutex. It holds the real id, which is the one that libc has.
long lock(uint32_t* word, bool waits, int64_t deadline_ns) {
  const auto self = static_cast<uint32_t>(current_thread().real_id);
  while ((*word & FUTEX_TID_MASK) != 0) {
    if ((*word & FUTEX_TID_MASK) == self) return -EDEADLK;
    if (!waits) return -EAGAIN;
    *word |= FUTEX_WAITERS;
    const long result = wait(word, FUTEX_BITSET_MATCH_ANY, deadline_ns);
    // libc would take any other answer to a signal for having got the lock.
    if (result != 0) return result == -ETIMEDOUT ? result : kRestartAlways;
  }
  *word = (*word & FUTEX_OWNER_DIED) | self;
  return 0;
}

long unlock(uint32_t* word, bool shared) {
  if ((*word & FUTEX_TID_MASK) != static_cast<uint32_t>(current_thread().real_id)) return -EPERM;
  *word = 0;
  wake_waiters(word, shared, INT_MAX);
  return 0;
}

long wait_or_lock(uint32_t* word, int operation, uint32_t value, const timespec* timeout,
                  uint32_t bits) {
  const int command = operation & FUTEX_CMD_MASK;
  const int64_t time_ns = timeout == nullptr ? kNever : to_ns(*timeout);
  if (time_ns < 0 || bits == 0) return -EINVAL;
  const bool realtime = (operation & FUTEX_CLOCK_REALTIME) != 0 || command == FUTEX_LOCK_PI;
  const int64_t deadline_ns =
      command == FUTEX_WAIT ? deadline_after(time_ns)
                            : deadline_at(realtime ? CLOCK_REALTIME : CLOCK_MONOTONIC, time_ns);
  if (command == FUTEX_LOCK_PI || command == FUTEX_LOCK_PI2) return lock(word, true, deadline_ns);
  return *word == value ? wait(word, bits, deadline_ns) : -EAGAIN;
}

long wake_and_operate(uint32_t* word, bool shared, int wakes, int second_wakes, uint32_t* second,
                      uint32_t code) {
  if (((code >> 28) & 7) > FUTEX_OP_XOR) return -ENOSYS;
  const bool wakes_second = operate(*second, code);
  if (((code >> 24) & 15) > FUTEX_OP_CMP_GE) return -ENOSYS;
  const long woken = wake_waiters(word, shared, std::max(wakes, 1));
  return woken + (wakes_second ? wake_waiters(second, shared, std::max(second_wakes, 1)) : 0);
}

long word_error(const uint32_t* word) {
  if (reinterpret_cast<uintptr_t>(word) % sizeof *word != 0) return -EINVAL;
  return word == nullptr ? -EFAULT : 0;
}

// Why Linux would not even try the operation, or 0.
long operation_error(const uint32_t* word, int operation, const uint32_t* second) {
  const int command = operation & FUTEX_CMD_MASK;
  const bool takes_clock = command == FUTEX_WAIT || command == FUTEX_WAIT_BITSET ||
                           command == FUTEX_WAIT_REQUEUE_PI || command == FUTEX_LOCK_PI2;
  if ((operation & FUTEX_CLOCK_REALTIME) != 0 && !takes_clock) return -ENOSYS;
  if (const long error = word_error(word)) return error;
  const bool takes_second =
      command == FUTEX_REQUEUE || command == FUTEX_CMP_REQUEUE || command == FUTEX_WAKE_OP;
  return takes_second ? word_error(second) : 0;
}

void release_mutexes_of(const Thread& thread) {
  auto* head = static_cast<robust_list_head*>(thread.robust_list);
  if (head == nullptr) return;
  // The lowest bit of a link marks a priority-inheriting mutex.
  const auto follow = [](const robust_list& entry) {
    return reinterpret_cast<robust_list*>(reinterpret_cast<uintptr_t>(entry.next) & ~1UL);
  };
  robust_list* entry = follow(head->list);
  for (int count = 0; entry != &head->list && entry != nullptr && count < ROBUST_LIST_LIMIT;
       ++count) {
    auto* word = reinterpret_cast<uint32_t*>(reinterpret_cast<char*>(entry) + head->futex_offset);
    entry = follow(*entry);
    if ((*word & FUTEX_TID_MASK) != static_cast<uint32_t>(thread.real_id)) continue;
    *word = (*word & FUTEX_WAITERS) | FUTEX_OWNER_DIED;
    wake_waiters(word, true, INT_MAX);
  }
}

}  // namespace

long sys_futex(uint32_t* word, int operation, uint32_t value, Argument timeout, uint32_t* second,
               uint32_t third) {
  if (const long error = operation_error(word, operation, second)) return error;
  const bool shared = (operation & FUTEX_PRIVATE_FLAG) == 0;
  const auto count = static_cast<int>(value);
  switch (operation & FUTEX_CMD_MASK) {
    case FUTEX_WAIT:
    case FUTEX_LOCK_PI:
    case FUTEX_LOCK_PI2: return wait_or_lock(word, operation, value, timeout, ~0U);
    case FUTEX_WAIT_BITSET: return wait_or_lock(word, operation, value, timeout, third);
    case FUTEX_WAKE: return wake_waiters(word, shared, std::max(count, 1));
    case FUTEX_WAKE_BITSET:
      return third == 0 ? -EINVAL : wake_waiters(word, shared, std::max(count, 1), third);
    case FUTEX_REQUEUE: return requeue(word, shared, count, timeout, second);
    case FUTEX_CMP_REQUEUE:
      return *word == third ? requeue(word, shared, count, timeout, second) : -EAGAIN;
    case FUTEX_WAKE_OP: return wake_and_operate(word, shared, count, timeout, second, third);
    case FUTEX_TRYLOCK_PI: return lock(word, false, kNever);
    case FUTEX_UNLOCK_PI: return unlock(word, shared);
    case FUTEX_WAIT_REQUEUE_PI:
    case FUTEX_CMP_REQUEUE_PI: return refuse("futex with priority-inheriting requeue", -ENOSYS);
    default: return -ENOSYS;
  }
}

void learn_exit_words(Thread& thread) {
  size_t size = 0;
  real(SYS_get_robust_list, 0, &thread.robust_list, &size);
  thread.word_cleared_at_exit = nullptr;
  if (real(SYS_prctl, PR_GET_TID_ADDRESS, &thread.word_cleared_at_exit) == 0) return;
  // Not every kernel tells. glibc keeps the word just before the list.
  constexpr ptrdiff_t kWordsBeforeList = 4;
  auto* list = static_cast<uint32_t*>(thread.robust_list);
  if (list != nullptr && list[-kWordsBeforeList] == static_cast<uint32_t>(thread.real_id)) {
    thread.word_cleared_at_exit = list - kWordsBeforeList;
  }
}

long sys_set_robust_list(void* head, size_t head_bytes) {
  if (head_bytes != sizeof(robust_list_head)) return -EINVAL;
  current_thread().robust_list = head;
  return 0;
}

long sys_get_robust_list(pid_t id, void** head, size_t* head_bytes) {
  const Thread* thread = id == 0 ? &current_thread() : find_thread(id);
  if (thread == nullptr) return -ESRCH;
  if (head == nullptr || head_bytes == nullptr) return -EFAULT;
  *head = thread->robust_list;
  *head_bytes = sizeof(robust_list_head);
  return 0;
}

void release_robust_mutexes(Process& process) {
  for (const Thread& thread : process.threads) release_mutexes_of(thread);
}

void release_futexes(Thread& thread) {
  release_mutexes_of(thread);
  if (thread.word_cleared_at_exit != nullptr) {
    *thread.word_cleared_at_exit = 0;
    wake_waiters(thread.word_cleared_at_exit, false, 1);
  }
}

}  // namespace met::kernel
