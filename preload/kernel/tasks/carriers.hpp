// Threads run one at a time, so the kernel thread that has the turn can carry any thread of its
// process. A switch between two of them is then a swap of registers, which does not enter Linux.
//
// Each thread still has a kernel thread of its own, for what Linux keeps for each: its name, its
// place in /proc, its end. While another carries the thread, that one waits on its landing stack.
#pragma once

#include "kernel/state.hpp"

namespace met::kernel {

// Runs `next`, and returns once `self` has the turn again.
Turn switch_to(Thread& self, Thread& next);
// For a thread that has not yet run.
Turn await_turn_in_place(Thread& self);

// Moves the current thread to its own kernel thread, for a call that Linux applies to that one.
void return_to_own_carrier();
// The same for a call that gives it other rights or another view of the machine. If the process
// has more threads, none carries another from now on.
void keep_threads_apart();

long sys_rseq(const Call& call);

// Readies a new kernel thread for traps. The way in sets it.
inline void (*prepare_kernel_thread)(Thread& owner) = nullptr;

// Whether all other threads of the process lie whole in its memory, so that a fork copies them.
bool can_fork_all_threads();
// In such a fork: gives each thread a kernel thread again. `names` are theirs, in order.
void create_carriers(const std::array<char, 16>* names);

}  // namespace met::kernel
