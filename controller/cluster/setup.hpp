#pragma once

#include <vector>

#include "cluster/deployment.hpp"

namespace met {

// Takes started nodes to where traces begin: all listen, their set-up has run, and nothing is
// pending. Throws ControlError, or Failed for a crash or hang.
//
// Returns the nodes whose set-up has a request that reached no other node. Such a one may have
// changed how its own connection is served, as a login does.
std::vector<int> set_up(Deployment& deployment, const std::vector<NodePlan>& plans,
                        int64_t within_ns);

}  // namespace met
