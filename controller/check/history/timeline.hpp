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
  explicit Timeline(const Operations& operations);

  std::vector<TimelineEntry> entries;
  // The one that started last. Null if no read succeeded.
  const Operation* last_read = nullptr;
  // With what it has to count, for a check that finds nothing.
  HistoryVerdict verdict;
};

}  // namespace met
