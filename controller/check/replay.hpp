#pragma once

#include <optional>

#include "cluster/cluster.hpp"

namespace met {

// Executes every step on a cluster that has been reset, and stops at the first that fails.
std::optional<Failure> replay(Cluster& cluster, const Trace& trace);

// Whether the trace expects anything, apart from not crashing or hanging.
bool has_checks(const Trace& trace);

}  // namespace met
