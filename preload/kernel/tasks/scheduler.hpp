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

// Lets the other runnable threads go first, now and then.
void yield_at_end_of_slice();

// Called on the way into the kernel, so that a thread that never blocks cannot starve the rest.
inline void share_processor() {
  // Long enough that switches are rare, as each costs as much as some hundred calls.
  constexpr uint32_t kSliceCalls = 512;
  if (++state().step.calls % kSliceCalls == 0) [[unlikely]]
    yield_at_end_of_slice();
}

// Tell a node that polls without end, and so has to be made idle, from one that gets work done.
inline void note_futile_call() { state().step.futility += 20; }
inline void note_progress() { state().step.futility = 0; }

long sys_sched_yield();

}  // namespace met::kernel
