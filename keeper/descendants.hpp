#pragma once

#include <sys/types.h>

namespace met {

// Kills and reaps all descendants of this process, which must be a subreaper. `group` is the
// process group that most of them are in, or 0.
void kill_descendants(pid_t group);

}  // namespace met
