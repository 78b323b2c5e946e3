#pragma once

#include "system/system.hpp"

namespace met {

// Throws InputError for an unknown key in the "explore" or "model" section, used or not. Their
// other mistakes depend on flags and inputs, and are left to the command that uses them.
void require_known_keys_in_sections(const System& system);

}  // namespace met
