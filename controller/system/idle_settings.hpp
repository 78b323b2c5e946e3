// Finds the settings of a system file that are valid and yet have no effect.
#pragma once

#include "system/system.hpp"

namespace met {

// Adds to the system's `warnings`. Assumes that the system has been read from `root` without error.
// The "explore" section has its own reader, as flags take part in it.
void warn_of_idle_settings(const Field& root, System& system);

}  // namespace met
