// Puts the judge's breaches into words, with their evidence. Nothing is decided here.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "check/breach.hpp"
#include "cluster/cluster.hpp"
#include "trace/verdict.hpp"

namespace met {

// `reply` is nothing if none came in the request's own step.
Failure failure_of(const Breach& breach, const Request& request, const ClientSettings& client,
                   std::optional<std::string_view> reply);

// Of a check other than "history" that the cluster has just failed. `states` are those that the
// judge looked at, by node from 0.
Failure failure_of(const Breach& breach, const Expectation& expected, Cluster& cluster,
                   const std::vector<std::shared_ptr<const State>>& states, const Owner& owner);

// All that the request's client has been sent, apart from a reply in its own step.
Value::Array later_replies_to(int request, const Cluster& cluster);

// Equal for two failures of the same check at the same place, whichever nodes and requests had a
// part in them.
std::string identity_of(const Failure& failure);

}  // namespace met
