// What the shrinker tries in place of a fault that cannot go.
#pragma once

#include <vector>

#include "explore/execution.hpp"

namespace met {

// The same moves, with what each seed came to spelt out: the changes that a power loss kept, and
// the sites at which threads were held.
std::vector<Move> with_exact_faults(const FailingSchedule& failing);

// Moves each crash point up to the move in which it struck, so that it counts no calls of earlier
// moves and those can go. `moves` are the failing schedule's, one for one.
std::vector<Move> with_late_points(const FailingSchedule& failing, std::vector<Move> moves);

// Schedules in which that one move is simpler, the simplest first. None for a move that has no
// parts.
std::vector<std::vector<Move>> with_simpler_fault(const std::vector<Move>& moves, size_t index);

}  // namespace met
