#include "check/history/timeline.hpp"

#include <algorithm>

namespace met {

Timeline::Timeline(const Operations& operations, const HistoryRules& rules) {
  for (size_t index = 0; index < operations.size(); ++index) {
    const Operation* operation = operations[index];
    const bool is_ok = operation->outcome == Operation::Outcome::kOk;
    const bool is_read = operation->function == Operation::Function::kRead;
    if (operation->outcome == Operation::Outcome::kFailed || (is_read && !is_ok)) continue;
    entries.push_back({operation, index, false});
    if (is_ok) entries.push_back({operation, index, true});
    if (!is_read) continue;
    if (rules.is_last_read_final) last_read = operation;
    ++verdict.compared;
  }
  std::ranges::sort(entries, {}, [](const TimelineEntry& entry) {
    return entry.is_end ? entry.operation->end : entry.operation->start;
  });
  for (const TimelineEntry& entry : entries) {
    if (entry.is_end && entry.operation->function == Operation::Function::kAdd &&
        (last_read == nullptr || entry.operation->end > last_read->start)) {
      ++verdict.unread;
    }
  }
}

}  // namespace met
