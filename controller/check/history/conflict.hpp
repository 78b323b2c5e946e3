// Cuts a history that has no order down to the few operations that show it.
#pragma once

#include "check/history/register_access.hpp"

namespace met {

// Takes away demands for as long as there is still no order: it leaves out reads, makes other
// operations optional, and cuts off the start and the end. Each of these can only add orders, so
// what is left has none whatever the other operations did. `failed_at` is as in OrderResult.
Operations smallest_conflict(const RegisterHistory& history, size_t failed_at,
                             const HistoryLimits& limits);

}  // namespace met
