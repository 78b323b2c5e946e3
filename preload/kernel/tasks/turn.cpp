#include "kernel/tasks/turn.hpp"

#include <poll.h>

#include "kernel/base/real.hpp"
#include "kernel/state.hpp"
#include "kernel/tasks/futex.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

// A process can die unguarded: in the loader after an exec, or killed from outside while it waits.
// This is how long it takes the others to notice; nothing else depends on it.
constexpr int64_t kLivenessCheckNs = 200 * kMillisecondNs;

// All wait on one word, and are told apart by a bit each, as far as 32 bits go.
uint32_t wake_bit(const Thread& thread) { return 1U << (thread.id % 32); }

uint32_t owned_by(const Thread& thread) { return thread.real_id | FUTEX_WAITERS; }

// False if the wait timed out.
bool sleep_on_turn(const Thread& self, uint32_t seen) {
  timespec deadline = {};
  const bool alone = state().live_processes.load(std::memory_order_relaxed) == 1;
  if (!alone) {
    real(SYS_clock_gettime, CLOCK_MONOTONIC, &deadline);
    deadline = to_timespec(to_ns(deadline) + kLivenessCheckNs);
  }
  return real(SYS_futex, &state().turn, FUTEX_WAIT_BITSET, seen, alone ? nullptr : &deadline,
              nullptr, wake_bit(self)) != -ETIMEDOUT;
}

// The first test spares a live process the second, which opens a descriptor for a moment and so
// could change the numbers that a running thread gets.
bool has_really_ended(pid_t real_id) {
  Text<32> link;
  link << "/proc/" << real_id << "/cwd";
  char target = 0;
  return real(SYS_readlink, link.c_str(), &target, 1) < 0 && await_real_end(real_id, 0);
}

// Without the turn, this may look at a thread that is being replaced. The answer then does not
// count, as the turn has changed too.
bool may_inherit(const Thread& self, bool owner_died) {
  const Thread& owner = current_thread();
  const Process* process = owner.process;
  if (process == self.process) return owner_died && owner.exiting;
  return owner_died || (process != nullptr && has_really_ended(process->real_id));
}

}  // namespace

void guard_turn() {
  // The list is empty. Its pending operation, the same for all threads, names the turn.
  robust_list_head& head = state().turn_list;
  head.list.next = &head.list;
  head.list_op_pending = reinterpret_cast<robust_list*>(&state().turn);
  real(SYS_set_robust_list, &head, sizeof head);
}

void unguard_turn() { real(SYS_set_robust_list, nullptr, sizeof(robust_list_head)); }

void claim_turn(Thread& self) {
  learn_exit_words(self);
  state().running = state().carrier = &self;
  take_turn_as(self);
  guard_turn();
}

void take_turn_as(const Thread& owner) {
  state().turn.store(owned_by(owner), std::memory_order_release);
}

void give_turn(Thread& next) {
  const uint32_t bit = wake_bit(next);
  state().running = &next;
  state().turn.store(owned_by(next), std::memory_order_release);
  real(SYS_futex, &state().turn, FUTEX_WAKE_BITSET, INT_MAX, nullptr, nullptr, bit);
}

Turn await_turn(Thread& self) {
  std::atomic<uint32_t>& turn = state().turn;
  for (;;) {
    uint32_t seen = turn.load(std::memory_order_acquire);
    if (seen == owned_by(self)) return Turn::kGiven;
    const bool owner_died = (seen & FUTEX_OWNER_DIED) != 0;
    const bool vacant = owner_died && may_inherit(self, true);
    if (!vacant && (sleep_on_turn(self, seen) || !may_inherit(self, false))) continue;
    if (turn.compare_exchange_strong(seen, owned_by(self))) return Turn::kInherited;
  }
}

bool await_real_end(pid_t real_id, int timeout_ms) {
  const long descriptor = real(SYS_pidfd_open, real_id, 0);
  if (descriptor < 0) return descriptor == -ESRCH;
  pollfd ending = {.fd = static_cast<int>(descriptor), .events = POLLIN};
  long ready = 0;
  do {
    ready = real(SYS_poll, &ending, 1, timeout_ms);
  } while (ready == -EINTR);
  real(SYS_close, descriptor);
  return ready == 1;
}

}  // namespace met::kernel
