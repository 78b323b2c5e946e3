#pragma once

#include <string>

#include "system/plan.hpp"

namespace met {

// The path of the node's program. Throws ControlError if there is none, or if it is one that the
// library cannot be loaded into: such a program is never started, as it would reach the real
// network.
std::string controllable_program(const NodePlan& node, const std::string& base_folder);

}  // namespace met
