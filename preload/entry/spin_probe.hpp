// Finds out whether a thread that makes no call is spinning, by taking its instructions one at a
// time. A spinner comes back to the same registers and stack, and its next round has the same
// registers at every instruction. A computation does not, even if it keeps its progress on the
// heap.
//
// A spinner is then stopped at a place in its loop that depends on the loop alone. So the run
// repeats, whenever the probe happened to start. It assumes that a loop which never has a new value
// in a register changes nothing that matters.
#pragma once

#include <ucontext.h>

namespace met::entry {

bool is_probed(const ucontext_t& context);

// From a signal handler of the thread that has the turn. The probe runs once that returns.
void start_probe(ucontext_t& context);

// The same, for a thread that may spin a fixed number of times before it sleeps. No other thread
// runs meanwhile, so its `pause` only wastes time, and is made a `nop`. That changes nothing that
// the program can see, and so may happen at any moment.
void look_for_pause(ucontext_t& context);

}  // namespace met::entry
