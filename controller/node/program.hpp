#pragma once

#include <string>

#include "system/plan.hpp"

namespace met {

struct Program {
  std::string path;
  // No library can be preloaded into it, so met-loader starts it.
  bool needs_loader = false;
};

// Throws ControlError if the node has no program, or one that cannot be controlled: such a program
// is never started, as it would reach the real network.
Program controllable_program(const NodePlan& node, const std::string& base_folder);

}  // namespace met
