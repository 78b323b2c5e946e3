#include <fmt/format.h>

#include "check/history/checks.hpp"
#include "check/history/timeline.hpp"

namespace met {
namespace {

// Wide enough for any sum of 64-bit amounts.
using CounterSum = __int128;

struct CounterSums {
  void add(int64_t amount) { (amount < 0 ? negative : positive) += amount; }

  CounterSum positive = 0;
  CounterSum negative = 0;
};

// What was known when a read started.
struct CounterPast {
  CounterSums acknowledged;
  const Operation* last_add = nullptr;
  const Operation* highest_read = nullptr;
};

int64_t amount_of(const Operation& operation) { return *operation.value.integer(); }

}  // namespace

HistoryVerdict check_counter(const Operations& operations, const HistoryRules& rules) {
  const bool is_eventual = rules.is_eventual;
  const Timeline timeline(operations, rules);
  HistoryVerdict verdict = timeline.verdict;
  CounterSums started;
  CounterPast now;
  std::vector<CounterPast> pasts(operations.size());
  for (const auto& [operation, index, is_end] : timeline.entries) {
    const int64_t amount = amount_of(*operation);
    if (operation->function == Operation::Function::kAdd) {
      (is_end ? now.acknowledged : started).add(amount);
      if (is_end) now.last_add = operation;
      continue;
    }
    if (!is_end) {
      if (!is_eventual || operation == timeline.last_read) pasts[index] = now;
      continue;
    }
    // What was acknowledged before the read counts, and what has only started may.
    const CounterPast& past = pasts[index];
    const CounterSum least = past.acknowledged.positive + started.negative;
    const CounterSum most = past.acknowledged.negative + started.positive;
    const bool has_fallen = past.highest_read != nullptr && started.negative == 0 &&
                            amount < amount_of(*past.highest_read);
    if (amount < least || amount > most) {
      verdict.reason = fmt::format(
          "a read gives {}, where the additions up to then allow {}", amount,
          least == most ? fmt::format("only {}", least) : fmt::format("{} to {}", least, most));
      verdict.evidence = {operation};
      if (past.last_add != nullptr) verdict.evidence.push_back(past.last_add);
    } else if (has_fallen) {
      verdict.reason = "a read gives less than an earlier one, though nothing was subtracted";
      verdict.evidence = {past.highest_read, operation};
    }
    if (!verdict.evidence.empty()) {
      verdict.kind = HistoryVerdict::Kind::kInvalid;
      break;
    }
    if (!is_eventual && (now.highest_read == nullptr || amount > amount_of(*now.highest_read))) {
      now.highest_read = operation;
    }
  }
  return verdict;
}

}  // namespace met
