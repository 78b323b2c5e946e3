#pragma once

#include <string>
#include <vector>

#include "campaign/inputs.hpp"
#include "system/system.hpp"

namespace met {

// For Result::identity. By content and not by path, so that it is the same on every machine. The
// part for the inputs is null while one is a pipe that has not been read to its end.
Value identity_of(const System& system, const std::vector<std::string>& overrides,
                  const std::vector<Input>& inputs, bool covers_transitions);

// Stands for the files that the commands of the nodes, the adapter and the checker name.
std::string digest_of_programs(const System& system);

}  // namespace met
