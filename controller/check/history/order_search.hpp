// Linearizability of a register in general, by a search for an order.
#pragma once

#include "check/history/register_access.hpp"

namespace met {

struct OrderResult {
  enum class Kind : uint8_t { kFound, kNone, kOutOfTime, kOutOfMemory, kTooManyOpen };

  Kind kind = Kind::kFound;
  // For kNone: an end that no order gets past.
  size_t failed_at = 0;
};

// Goes through the history once, and carries along every configuration that some order can have
// reached. An operation is placed only when its end forces that, as in Lowe's "Testing for
// Linearizability". An operation of unknown outcome is placed only just ahead of one that needs its
// value, and equal ones are counted and not told apart.
//
// Where there are too many configurations, passes that drop some take turns with passes that merge
// some, each wider than the last, until one gives an answer that its approximation cannot have
// caused.
OrderResult search_for_order(const RegisterHistory& history, const HistoryLimits& limits);

}  // namespace met
