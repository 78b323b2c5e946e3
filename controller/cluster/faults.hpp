// Applies a trace's faults to running nodes.
#pragma once

#include <optional>
#include <string>

#include "cluster/deployment.hpp"

namespace met {

bool is_faulty(const channel::DiskFaults& disk);

// Why the fault cannot happen now, if so: no such message or connection, or a node that is not in
// the state that it needs.
std::optional<Failure> obstacle_to(const Fault& fault, const Deployment& deployment);

// False if it changed nothing, as a second partition of the same nodes does. Throws Failed for an
// obstacle, and InputError for a fault that the link does not allow.
bool inject(const Fault& fault, Deployment& deployment, int node_count);

}  // namespace met
