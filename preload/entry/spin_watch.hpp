// Threads switch only at calls, so one that spins on memory would keep the thread that it waits for
// from ever running. A timer on each thread's real processor time starts a probe. As a last resort
// it preempts the thread. Where that strikes does not repeat, so it is reported.
#pragma once

#include "kernel/tasks/task.hpp"

namespace met::entry {

// For a program that has just started.
void start_spin_watch();

void watch_this_thread(kernel::Thread& self);
void stop_watching_this_thread();

}  // namespace met::entry
