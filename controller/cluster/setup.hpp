#pragma once

#include <vector>

#include "cluster/deployment.hpp"

namespace met {

// Takes started nodes to where traces begin: all listen, their set-up has run, and nothing is
// pending. Throws ControlError, or Failed for a crash or hang.
void set_up(Deployment& deployment, const std::vector<NodePlan>& plans, int64_t within_ns);

}  // namespace met
