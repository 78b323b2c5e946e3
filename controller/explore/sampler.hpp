// Random schedules with priorities (PCT). Each chain of events gets a random priority, and the
// highest that can go on does, until one of a few random points drops it to the bottom. Unlike a
// coin flipped at each step, that often holds one message back for a long time.
#pragma once

#include <cstdint>

#include "explore/execution.hpp"

namespace met {

// Takes the moves that the seed picks, short of the ending. False if the system failed.
bool take_random_moves(Execution& execution, const Cluster& cluster, const Scope& scope,
                       uint64_t seed);

}  // namespace met
