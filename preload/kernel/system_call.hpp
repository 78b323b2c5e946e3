// The one door of the virtual kernel, for libc's functions and trapped calls alike.
#pragma once

#include "kernel/base/real.hpp"

namespace met::kernel {

// Serves the call for the current thread, or passes it to Linux where that cannot break control.
// Calls that need the thread's registers or handlers are the trap's own, and do not come here.
long system_call(const Call& call);

// The table of calls behind that door, where no fault is injected and no file is followed.
long serve_call(const Call& call);

}  // namespace met::kernel
