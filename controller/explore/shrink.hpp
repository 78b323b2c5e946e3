// Makes a failing schedule as short as it can be.
#pragma once

#include <functional>

#include "explore/execution.hpp"

namespace met {

// Takes out moves for as long as the same check fails at the same place, or until `goes_on` is
// false.
FailingSchedule shrink(Executor& executor, const Scope& scope, FailingSchedule failing,
                       const std::function<bool()>& goes_on);

}  // namespace met
