#include "check/history/history_check.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "check/history/checks.hpp"
#include "support/flat_map.hpp"
#include "support/text.hpp"

namespace met {
namespace {

std::vector<Operations> split_by_key(const std::vector<Operation>& history) {
  FlatMap<std::string, size_t> indexes;
  std::vector<Operations> keys;
  for (const Operation& operation : history) {
    const auto [entry, is_new] = indexes.try_emplace(operation.key, keys.size());
    (is_new ? keys.emplace_back() : keys[entry->second]).push_back(&operation);
  }
  return keys;
}

HistoryVerdict check_key(const Operations& operations, const HistoryRules& rules,
                         const HistoryLimits& limits) {
  if (rules.kind == HistoryKind::kRegister) return check_register(operations, limits);
  return rules.kind == HistoryKind::kSet ? check_set(operations, rules)
                                         : check_counter(operations, rules);
}

void note_what_was_not_seen(HistoryKind kind, HistoryResult& result) {
  HistoryVerdict& verdict = result.verdict;
  if (verdict.compared == 0 && kind == HistoryKind::kRegister) {
    result.warnings.emplace_back("no read or cas succeeded, so any order would do");
  } else if (verdict.compared == 0) {
    verdict.kind = HistoryVerdict::Kind::kUndecided;
    verdict.reason = "no read succeeded, so nothing shows what became of the additions";
  } else if (verdict.unread != 0) {
    result.warnings.push_back(fmt::format(
        "no read came after {}, so a loss there would not show. End the history with a read",
        counted(verdict.unread, "acknowledged addition")));
  }
}

}  // namespace

HistoryResult check_history(const std::vector<Operation>& history, const HistoryRules& rules,
                            const HistoryLimits& limits) {
  using Kind = HistoryVerdict::Kind;
  const std::vector<Operations> keys = split_by_key(history);
  HistoryResult result{.keys = keys.size()};
  HistoryVerdict& whole = result.verdict;
  for (const Operations& operations : keys) {
    HistoryVerdict verdict = check_key(operations, rules, limits);
    whole.compared += verdict.compared;
    whole.unread += verdict.unread;
    if (verdict.kind == Kind::kValid || verdict.kind == whole.kind) continue;
    whole = {verdict.kind, verdict.reason, verdict.evidence, whole.compared, whole.unread};
    result.key = operations.front()->key;
    if (verdict.kind == Kind::kInvalid) break;
  }
  std::ranges::sort(whole.evidence, {}, &Operation::start);
  whole.evidence.erase(std::unique(whole.evidence.begin(), whole.evidence.end()),
                       whole.evidence.end());
  if (whole.kind == Kind::kValid) note_what_was_not_seen(rules.kind, result);
  return result;
}

}  // namespace met
