// Takes control of a process, if met-intercept started it.
#pragma once

namespace met::entry {

// False until the library has started, and for good in a process that is no part of a node.
extern bool under_control;

// False where MET_TRAP_ALL=1 sends libc's functions through the trap too, to compare the two.
extern bool uses_fast_path;

}  // namespace met::entry
