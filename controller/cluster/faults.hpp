// Applies a trace's faults to running nodes.
#pragma once

#include <optional>
#include <string>

#include "cluster/deployment.hpp"

namespace met {

// Whether the real network could lose or repeat it, or the system file says to assume so.
bool may_be_lost(const Message& message);

// Why the fault cannot happen now, if so: no such message or connection, or a node that is not in
// the state that it needs.
std::optional<Failure> obstacle_to(const Fault& fault, const Deployment& deployment);

// Throws Failed for an obstacle, and InputError for a fault that the link does not allow.
void inject(const Fault& fault, Deployment& deployment, int node_count);

}  // namespace met
