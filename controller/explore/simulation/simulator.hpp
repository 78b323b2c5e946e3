// Long runs in which messages take time, clients never stop, and faults come and go.
#pragma once

#include <functional>
#include <set>
#include <string_view>

#include "explore/execution.hpp"

namespace met {

// What a short run is to have in common with one that failed.
struct Likeness {
  std::set<std::string_view> fault_kinds;
  int faults = 0;
  bool has_admin = false;
  Latency latency;
  int64_t duration_ns = 0;
};

// Takes the moves that the seed picks, short of the ending, or until `goes_on` is false. False if
// the system failed.
bool take_simulated_moves(Execution& execution, Executor& executor, const Scope& scope,
                          uint64_t seed, const std::function<bool()>& goes_on,
                          const std::optional<Likeness>& like = std::nullopt);

// The same for a short run with no fault, and mostly changes.
bool take_calm_moves(Execution& execution, Executor& executor, const Scope& scope, uint64_t seed);

}  // namespace met
