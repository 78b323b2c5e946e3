// What each kind of history must meet. docs/histories.md has the rules. Each function is for one
// key.
#pragma once

#include "check/history/operation.hpp"

namespace met {

// Whether the operations are linearizable, on a register that starts as null.
HistoryVerdict check_register(const Operations& operations, const HistoryLimits& limits);

// Under eventual consistency, only the last read must show all that was acknowledged before it.
HistoryVerdict check_set(const Operations& operations, const HistoryRules& rules);
HistoryVerdict check_counter(const Operations& operations, const HistoryRules& rules);

}  // namespace met
