// `wrap --auto`.
#pragma once

#include "cluster/cluster.hpp"

namespace met {

// Delivers in order, and moves the clock whenever all nodes are idle, until node 1 ends. Returns
// its exit status as a shell would. Throws ControlError if it never can end.
int run_unattended(Cluster& cluster);

}  // namespace met
