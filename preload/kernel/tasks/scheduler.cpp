#include "kernel/tasks/scheduler.hpp"

#include "kernel/base/real.hpp"
#include "kernel/faults/thread_order.hpp"
#include "kernel/inputs.hpp"
#include "kernel/tasks/carriers.hpp"
#include "kernel/tasks/instruction_traps.hpp"
#include "kernel/tasks/lifecycle.hpp"
#include "kernel/tasks/signals.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

// Runtimes sleep this briefly to back off from a lock. A step would end with its work half done
// if such a sleep waited for the controller, so the node moves its own clock, but only so often.
constexpr int64_t kLongestNapNs = 100 * kMicrosecondNs;
constexpr uint32_t kNapsPerStep = 64;

// Long enough that switches are rare, as each costs as much as some hundred calls.
constexpr uint32_t kSliceCalls = 512;
constexpr int64_t kPollingPauseNs = kMillisecondNs;

bool end_a_nap() {
  Timer* first = state().timers.first();
  if (first == nullptr || first->kind != Timer::Kind::kTimeout) return false;
  if (!static_cast<Thread*>(first)->naps || state().step.naps == kNapsPerStep) return false;
  ++state().step.naps;
  move_clock_to(first->deadline_ns);
  return true;
}

Thread& pick_next() {
  state().slice_calls = 0;
  for (;;) {
    if (!state().runnable.empty()) {
      Thread& next = has_thread_order() ? choose_by_priority() : *state().runnable.first();
      state().runnable.remove(next);
      return next;
    }
    if (wake_real_waiters() || end_a_nap()) continue;
    take_next_step();
    wake_all(state().pollers);
    collect_arrived_signals();
  }
}

// False if the thread was woken only to clear up after one that ended with the turn.
bool regain_turn(Thread& self, Turn turn) {
  if (turn == Turn::kGiven) return true;
  Thread& departed = current_thread();
  state().running = &self;
  bury(departed);
  return false;
}

// The caller has the turn, and is blocked or in line.
void run_others(Thread& self) {
  for (;;) {
    Thread& next = pick_next();
    if (&next == &self || regain_turn(self, switch_to(self, next))) return;
  }
}

void yield() {
  state().slice_calls = 0;
  wake_real_waiters();
  if (state().runnable.empty()) return;
  current_thread().has_yielded = true;
  wait_in_line();
}

}  // namespace

void wait_in_line() {
  Thread& self = current_thread();
  state().runnable.push_back(self);
  run_others(self);
}

// Put off until it matters, so that a burst of changes costs each waiter one look.
bool wake_real_waiters() {
  if (state().real_changes_announced == state().real_changes) return false;
  state().real_changes_announced = state().real_changes;
  wake_all(state().real_waiters);
  return true;
}

Woken block(Wait wait, int64_t deadline_ns) {
  Thread& self = current_thread();
  const bool interrupted = is_interruptible(wait) && has_signal_due(self) && is_interrupted(self);
  if (interrupted || deadline_ns <= now_ns()) {
    state().futex_waiters.remove(self);
    if (!interrupted) note_futile_call();
    return interrupted ? Woken::kSignal : Woken::kTimeout;
  }
  self.wait = wait;
  self.has_yielded = false;
  self.naps = deadline_ns - now_ns() <= kLongestNapNs;
  arm(self, deadline_ns);
  run_others(self);
  if (state().carrier->is_starting) [[unlikely]] {
    review_instruction_traps(*state().carrier);
  }
  // Another thread may have discarded the signal meanwhile.
  if (self.woken == Woken::kSignal && wait != Wait::kFutex && !is_interrupted(self)) {
    return wait == Wait::kSleep ? block(wait, deadline_ns) : Woken::kEvent;
  }
  return self.woken;
}

void wake(Thread& thread, Woken reason) {
  if (thread.wait == Wait::kNone) return;
  line_of(thread).remove(thread);
  thread.wait = Wait::kNone;
  thread.woken = reason;
  disarm(thread);
  state().runnable.push_back(thread);
}

ThreadLine& line_of(const Thread& thread) {
  if (thread.wait == Wait::kHeld) return state().held;
  return thread.wait == Wait::kFutex ? state().futex_waiters : state().runnable;
}

void wake_held() {
  for (Thread& thread : state().held) wake(thread);
}

void make_way_for_others() {
  ++state().step.spins;
  for (Thread& thread : state().held) {
    if (thread.deadline_ns != kNever) wake(thread, Woken::kTimeout);
  }
  if (!others_can_run() && !state().held.empty()) {
    // A stalled disk lasts until some later step.
    enlist(state().pollers);
    block(Wait::kQueue);
    return;
  }
  if (!others_can_run()) move_clock_to(deadline_after(kPollingPauseNs));
  yield();
}

void set_ticks(Thread& thread, bool are_short) {
  thread.has_short_ticks = are_short;
  thread.quiet_ticks = 0;
  const timespec period = to_timespec(are_short ? kShortTickNs : kLongTickNs);
  const itimerspec ticks = {period, period};
  real(SYS_timer_settime, thread.spin_timer, 0, &ticks, nullptr);
}

void await_first_turn(Thread& thread) {
  if (!regain_turn(thread, await_turn_in_place(thread))) run_others(thread);
}

bool others_can_run() {
  if (state().real_waiters.empty()) state().real_changes_announced = state().real_changes;
  return !state().runnable.empty() || state().real_changes != state().real_changes_announced;
}

void interrupt_busy_thread() {
  if (state().step.futility >= kFutilityLimit) {
    enlist(state().pollers);
    block(Wait::kQueue, deadline_after(kPollingPauseNs));
    return;
  }
  // Only calls that keep another thread waiting count. Those of a program's start, which depend
  // most on the machine, so have no say in when threads switch.
  if (others_can_run() && ++state().slice_calls >= kSliceCalls) yield();
}

long sys_sched_yield() {
  ++state().step.futility;
  yield();
  return 0;
}

void enlist(WaitQueue& queue) {
  Thread* self = &current_thread();
  for (const Thread* thread : queue) {
    if (thread == self) return;
  }
  queue.push_back(self);
}

void wake_all(WaitQueue& queue) {
  for (Thread* thread : queue) {
    if (thread->wait == Wait::kQueue) wake(*thread);
  }
  queue.clear();
}

}  // namespace met::kernel
