// Runs threads in an order that a seed picks: by priorities that change now and then, as in PCT,
// and with some held back for a while, as in rr's chaos mode.
//
// What happens at a call depends on the seed, the thread and the call's site, and not on how many
// calls came before. So it mostly stays the same when other events are taken out of a trace.
#pragma once

#include "kernel/faults/incidents.hpp"

namespace met::kernel {

inline bool has_thread_order() { return faults().threads.is_on; }

// The current thread may be overtaken or held here. `call` may be kClockRead or kLockCall.
void pass_switch_point(long call, bool is_after);

// Of the runnable threads, of which there must be one.
Thread& choose_by_priority();

}  // namespace met::kernel
