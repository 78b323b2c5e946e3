// Checks a whole history, one key at a time.
#pragma once

#include <string>
#include <vector>

#include "check/history/operation.hpp"

namespace met {

struct HistoryResult {
  // Of the first key that is invalid, or else of the first that is undecided. Its evidence is in
  // the order of the starts, and its counts are of all keys that were checked.
  HistoryVerdict verdict;
  std::string key;
  size_t keys = 0;
  std::vector<std::string> warnings;
};

// Keys do not bear on each other, so a history is valid if that of each key is. It stops at the
// first invalid one. The evidence points into `history`.
HistoryResult check_history(const std::vector<Operation>& history, const HistoryRules& rules,
                            const HistoryLimits& limits);

}  // namespace met
