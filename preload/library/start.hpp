#pragma once

namespace met::entry {

// False where MET_TRAP_ALL=1 sends libc's functions through the trap too, to compare the two.
inline constinit bool uses_fast_path = false;

}  // namespace met::entry
