// Takes control of a process, if met-intercept started it.
#pragma once

namespace met::entry {

// False until the library has started, and for good in a process that is no part of a node.
inline constinit bool under_control = false;

// False where MET_TRAP_ALL=1 sends libc's functions through the trap too, to compare the two.
inline constinit bool uses_fast_path = false;

}  // namespace met::entry
