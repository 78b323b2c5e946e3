// The parts of the "explore" section that `read_scope` leaves to others. All throw InputError.
#pragma once

#include "explore/scope.hpp"

namespace met {

// The field's "nodes", or all. Those above the count are left out, so that --nodes can go below
// what the file was written for.
std::vector<int> nodes_in(const Field& field, int count);

RequestPattern read_pattern(const Field& field, const System& system, int nodes);

// `kinds` is as in ScopeOverrides.
void read_faults(const Field& section, const std::string& kinds, Scope& scope);

}  // namespace met
