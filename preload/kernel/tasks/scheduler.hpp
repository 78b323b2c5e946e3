// Runs the threads of a node one at a time, in the order in which they became runnable unless a
// thread order says otherwise. When none is, the node is idle.
#pragma once

#include "kernel/state.hpp"

namespace met::kernel {

// Runs other threads and further steps until the current thread is woken.
Woken block(Wait wait, int64_t deadline_ns = kNever);

// Does nothing to a thread that is not blocked.
void wake(Thread& thread, Woken reason = Woken::kEvent);

// The only line that the thread can be in, if it has not ended.
ThreadLine& line_of(const Thread& thread);

// Blocks the current thread until the time that `deadline_ns()` gives, which is asked again
// whenever the faults change.
template <typename Deadline>
void hold_until(Deadline deadline_ns) {
  while (deadline_ns() > state().now_ns) {
    state().held.push_back(current_thread());
    if (block(Wait::kHeld, deadline_ns()) == Woken::kTimeout) return;
  }
}

// Makes the held threads look at their deadlines again.
void wake_held();
// For a thread that spins. It may be waiting for one that is runnable, held, or asleep, and no time
// passes while it does. So holds end, and the clock moves a little if nobody can run even then.
void make_way_for_others();

// Of the real timer that looks for spinning.
inline constexpr int64_t kLongTickNs = 50'000'000;
inline constexpr int64_t kShortTickNs = 4'000'000;
void set_ticks(Thread& thread, bool are_short);

// Lets another runnable thread have the turn, of which there must be one.
void wait_in_line();
// False if no real descriptor can have become ready.
bool wake_real_waiters();

// Where a new thread waits until it is first picked.
void await_first_turn(Thread& thread);

// A thousand polls that find nothing, or twenty times as many yields.
inline constexpr uint32_t kFutilityLimit = 20'000;

bool others_can_run();
void interrupt_busy_thread();

// Called on the way into the kernel, so that a thread that never blocks can neither starve the
// others nor keep the node from being idle.
inline void share_processor() {
  State& node = state();
  ++node.calls;
  if (!node.runnable.empty() || node.real_changes != node.real_changes_announced ||
      node.step.futility >= kFutilityLimit) [[unlikely]] {
    interrupt_busy_thread();
  }
}

// Tell a node that polls without end, and so has to be made idle, from one that gets work done.
inline void note_futile_call() { state().step.futility += 20; }
inline void note_progress() { state().step.futility = 0; }

long sys_sched_yield();

}  // namespace met::kernel
