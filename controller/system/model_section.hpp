// Variables in the "model" section, whose ${...} also name the variables of the model.
#pragma once

#include "system/system.hpp"

namespace met {

// Sets the system's `model` and `model_variables`. The section's own mistakes are left to its
// reader. Throws InputError.
void read_model_section(const Field& section, System& system);

}  // namespace met
