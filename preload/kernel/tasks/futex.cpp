#include "kernel/tasks/futex.hpp"

#include <sys/prctl.h>

#include <utility>

#include "kernel/files/memory_map.hpp"
#include "kernel/outputs.hpp"
#include "kernel/tasks/identity.hpp"
#include "kernel/tasks/scheduler.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

constexpr uintptr_t kPageBytes = 4096;

FutexKey key_of(const uint32_t* word, bool shared) {
  if (!shared) return {};
  MemoryMap map;
  if (!map.is_readable()) return {FutexKey::Kind::kUnknown};
  const auto address = reinterpret_cast<uintptr_t>(word);
  while (const auto mapping = map.next_shared()) {
    if (address < mapping->start || address >= mapping->end) continue;
    return {FutexKey::Kind::kInFile, mapping->device, mapping->inode,
            mapping->offset + (address - mapping->start)};
  }
  return {};
}

// A word of the current process. Its key is slow to find, so that waits until it is needed.
class Futex {
 public:
  // A waiter is only maybe on it if one of the two processes cannot read its mappings.
  enum class Match : uint8_t { kNo, kYes, kMaybe };

  Futex(const uint32_t* word, bool shared) : word_(word), shared_(shared) {}

  void assign_to(Thread& waiter) {
    waiter.futex = word_;
    waiter.futex_key = key();
  }

  Match match(const Thread& waiter) {
    using enum FutexKey::Kind;
    const uintptr_t distance =
        reinterpret_cast<uintptr_t>(waiter.futex) - reinterpret_cast<uintptr_t>(word_);
    if (distance == 0 && waiter.process->address_space == current_process().address_space)
      return Match::kYes;
    if (distance % kPageBytes != 0 || waiter.futex_key.kind == kPrivate || key().kind == kPrivate)
      return Match::kNo;
    if (waiter.futex_key.kind == kUnknown || key().kind == kUnknown) return Match::kMaybe;
    return waiter.futex_key == key() ? Match::kYes : Match::kNo;
  }

 private:
  const FutexKey& key() {
    if (!std::exchange(has_key_, true)) key_ = key_of(word_, shared_);
    return key_;
  }

  const uint32_t* word_;
  bool shared_;
  bool has_key_ = false;
  FutexKey key_;
};

long wait(Futex futex, uint32_t bits, int64_t deadline_ns) {
  Thread& self = current_thread();
  futex.assign_to(self);
  self.futex_bits = bits;
  state().futex_waiters.push_back(self);
  switch (block(Wait::kFutex, deadline_ns)) {
    case Woken::kEvent: return 0;
    case Woken::kTimeout: return -ETIMEDOUT;
    default: return deadline_ns == kNever ? kRestart : -EINTR;
  }
}

long wake_waiters(const uint32_t* word, bool shared, long limit, uint32_t bits = ~0U) {
  Futex futex(word, shared);
  long woken = 0;
  for (Thread& thread : state().futex_waiters) {
    if ((thread.futex_bits & bits) == 0) continue;
    const Futex::Match match = futex.match(thread);
    // To wake one in doubt is safe, as a futex may always wake for nothing.
    if (match == Futex::Match::kMaybe) wake(thread);
    if (match != Futex::Match::kYes || woken == limit) continue;
    ++woken;
    wake(thread);
  }
  return woken;
}

long requeue(const uint32_t* word, bool shared, int wakes, int moves, const uint32_t* target) {
  if (wakes < 0 || moves < 0) return -EINVAL;
  long count = wake_waiters(word, shared, wakes);
  Futex from(word, shared);
  Futex to(target, shared);
  for (Thread& thread : state().futex_waiters) {
    if (from.match(thread) != Futex::Match::kYes || moves-- <= 0) continue;
    to.assign_to(thread);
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

// The lock of a priority-inheriting mutex.
long lock(uint32_t* word, bool shared, bool waits, int64_t deadline_ns) {
  const auto self = static_cast<uint32_t>(current_thread().id);
  while ((*word & FUTEX_TID_MASK) != 0) {
    if ((*word & FUTEX_TID_MASK) == self) return -EDEADLK;
    if (!waits) return -EAGAIN;
    *word |= FUTEX_WAITERS;
    const long result = wait({word, shared}, FUTEX_BITSET_MATCH_ANY, deadline_ns);
    // libc would take any other answer to a signal for having got the lock.
    if (result != 0) return result == -ETIMEDOUT ? result : kRestartAlways;
  }
  *word = (*word & FUTEX_OWNER_DIED) | self;
  return 0;
}

long unlock(uint32_t* word, bool shared) {
  if ((*word & FUTEX_TID_MASK) != static_cast<uint32_t>(current_thread().id)) return -EPERM;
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
  const bool shared = (operation & FUTEX_PRIVATE_FLAG) == 0;
  if (command == FUTEX_LOCK_PI || command == FUTEX_LOCK_PI2)
    return lock(word, shared, true, deadline_ns);
  return *word == value ? wait({word, shared}, bits, deadline_ns) : -EAGAIN;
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
    if ((*word & FUTEX_TID_MASK) != static_cast<uint32_t>(thread.id)) continue;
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
    case FUTEX_TRYLOCK_PI: return lock(word, shared, false, kNever);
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
  uint32_t*& word = thread.word_cleared_at_exit;
  // Not every kernel tells. glibc keeps the word just before the list.
  constexpr ptrdiff_t kWordsBeforeList = 4;
  if (real(SYS_prctl, PR_GET_TID_ADDRESS, &word) != 0 && thread.robust_list != nullptr) {
    word = static_cast<uint32_t*>(thread.robust_list) - kWordsBeforeList;
  }
  if (word == nullptr) return;
  if (*word != static_cast<uint32_t>(thread.real_id))
    fail("this libc keeps a thread's id in an unknown place");
  *word = thread.id;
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
