// Shrinks a simulated run, which has thousands of moves, in layers.
#pragma once

#include "explore/shrink.hpp"

namespace met {

// The shrinker is of the same executor and scope.
FailingSchedule shrink_simulated_run(Shrinker& shrinker, Executor& executor, const Scope& scope);

}  // namespace met
