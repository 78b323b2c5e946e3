// Finds out whether a thread that makes no call is spinning, by taking its instructions one at a
// time. A spinner comes back to the very same registers and stack, and a computation does not.
//
// A spinner is then stopped at a place in its loop that depends on the loop alone. So the run
// repeats, whenever the probe happened to start. It assumes that a loop which changes neither its
// registers nor its stack changes nothing else that matters.
#pragma once

#include <ucontext.h>

namespace met::entry {

bool is_probed(const ucontext_t& context);

// From a signal handler of the thread that has the turn. The probe runs once that returns.
void start_probe(ucontext_t& context);

}  // namespace met::entry
