// The starts and ends of a set's or a counter's operations, in order.
#pragma once

#include <vector>

#include "check/history/operation.hpp"

namespace met {

struct TimelineEntry {
  const Operation* operation = nullptr;
  // Of the operation among those of its key.
  size_t index = 0;
  bool is_end = false;
};

struct Timeline {
  // Leaves out what says nothing: all that failed, and a read that gave no result.
  Timeline(const Operations& operations, const HistoryRules& rules);

  std::vector<TimelineEntry> entries;
  // The one that started last. Null if no read succeeded, or if the rules take none to be final.
  const Operation* last_read = nullptr;
  // With what it has to count, for a check that finds nothing.
  HistoryVerdict verdict;
};

}  // namespace met
