// Runs the threads of a node one at a time, in the order in which they became runnable. When none
// is, the node is idle.
#pragma once

#include "kernel/state.hpp"

namespace met::kernel {

// Runs other threads and further steps until the current thread is woken.
Woken block(Wait wait, int64_t deadline_ns = kNever);

// Does nothing to a thread that is not blocked.
void wake(Thread& thread, Woken reason = Woken::kEvent);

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
