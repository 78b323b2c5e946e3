// Long runs in which messages take time, clients never stop, and faults come and go.
#pragma once

#include <functional>

#include "explore/execution.hpp"

namespace met {

// Takes the moves that the seed picks, short of the ending, or until `goes_on` is false. False if the
// system failed.
bool take_simulated_moves(Execution& execution, Executor& executor, const Scope& scope,
                          uint64_t seed, const std::function<bool()>& goes_on);

}  // namespace met
