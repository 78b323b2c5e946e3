// Threads switch only at calls, so one that spins on memory would keep the thread that it waits for
// from ever running. A timer on each thread's real processor time breaks that, as a last resort:
// where it strikes does not repeat, so it is reported. Under a fault, a probe comes first.
#pragma once

namespace met::entry {

// For a program that has just started.
void start_spin_watch();

void watch_this_thread();
void stop_watching_this_thread();

}  // namespace met::entry
