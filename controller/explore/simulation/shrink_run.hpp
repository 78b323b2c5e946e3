// Shrinks a simulated run, which has thousands of moves, in layers.
#pragma once

#include "explore/shrink.hpp"

namespace met {

// The shrinker is of the same trials and scope.
FailingSchedule shrink_simulated_run(Shrinker& shrinker, Trials& trials, const Scope& scope);

}  // namespace met
