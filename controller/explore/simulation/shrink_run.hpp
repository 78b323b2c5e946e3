// Shrinks a simulated run, which has thousands of moves, in layers.
#pragma once

#include "explore/shrink.hpp"

namespace met {

// Leaves the last single moves to `Shrinker::finish`.
void shrink_simulated_run(Shrinker& shrinker);

}  // namespace met
