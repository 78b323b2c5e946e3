#include <fmt/core.h>

#include "check/history/checks.hpp"
#include "check/history/configurations.hpp"
#include "check/history/conflict.hpp"
#include "check/history/order_search.hpp"
#include "check/history/unique_values.hpp"
#include "support/flat_map.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

// Leaves out what says nothing: all that failed, and a read that gave no result.
RegisterHistory accesses_of(const Operations& operations) {
  FlatMap<std::string, ValueNumber> numbers{{to_canonical_json(Value()), 0}};
  const auto number_of = [&](const Value& value) {
    return numbers.try_emplace(to_canonical_json(value), numbers.size()).first->second;
  };
  RegisterHistory history;
  for (const Operation* operation : operations) {
    if (operation->outcome == Operation::Outcome::kFailed) continue;
    Access access{.start = operation->start,
                  .end = operation->end,
                  .is_optional = operation->outcome == Operation::Outcome::kUnknown,
                  .operation = operation};
    if (operation->function == Operation::Function::kCas) {
      access.needs = number_of(operation->value.array()->front());
      access.leaves = number_of(operation->value.array()->back());
      if (access.leaves == access.needs) access.leaves = kNoValue;
    } else {
      const bool is_read = operation->function == Operation::Function::kRead;
      (is_read ? access.needs : access.leaves) = number_of(operation->value);
    }
    if (!access.is_optional || !access.is_read()) history.accesses.push_back(access);
  }
  history.value_count = numbers.size();
  return history;
}

std::string why_undecided(OrderResult::Kind stop) {
  if (stop == OrderResult::Kind::kOutOfTime)
    return "the search for an order ran out of its --budget";
  if (stop == OrderResult::Kind::kOutOfMemory) {
    return "the search for an order ran out of its --memory";
  }
  return fmt::format("over {} operations that succeed overlap, and values repeat", kMaxOpen);
}

}  // namespace

HistoryVerdict check_register(const Operations& operations, const HistoryLimits& limits) {
  const RegisterHistory history = accesses_of(operations);
  HistoryVerdict verdict;
  for (const Access& access : history.accesses) {
    if (!access.is_optional && !access.is_write()) ++verdict.compared;
  }
  if (auto conflict = conflict_among_unique_values(history)) {
    if (conflict->empty()) return verdict;
    verdict.evidence = std::move(*conflict);
  } else {
    const OrderResult result = search_for_order(history, limits);
    if (result.kind == OrderResult::Kind::kFound) return verdict;
    if (result.kind != OrderResult::Kind::kNone) {
      return {HistoryVerdict::Kind::kUndecided, why_undecided(result.kind)};
    }
    verdict.evidence = smallest_conflict(history, result.failed_at, limits);
  }
  verdict.kind = HistoryVerdict::Kind::kInvalid;
  verdict.reason = "no order gives these results, whatever the other operations did";
  return verdict;
}

}  // namespace met
