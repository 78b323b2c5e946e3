#include "explore/search_results.hpp"

#include <algorithm>

#include "check/failures.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

// One may shrink to a dead end, and two causes may at first look alike.
constexpr uint64_t kShrunkForEachSymptom = 8;

size_t length_of(const FailureGroup& group) { return group.shortest.trace.steps.size(); }

}  // namespace

std::string symptom_of(const Failure& failure) {
  // These summaries quote values, which say nothing about the cause.
  const bool quotes_values =
      failure.check.find("_must") != std::string::npos || failure.check.starts_with("checker") ||
      failure.check.starts_with("history") || failure.check.starts_with("log_lacks");
  if (quotes_values) return identity_of(failure);
  std::string_view summary = failure.summary;
  if (failure.verdict == Verdict::kDivergence) summary = summary.substr(0, summary.find(" and "));
  return identity_of(failure) + ": " + without_numbers(summary);
}

bool SearchResults::count(const Failure& failure) {
  if (!keep_going_ && is_stopped.exchange(true) && failed != 0) return false;
  ++failed;
  const std::scoped_lock lock(mutex_);
  if (!first_failure_time_) first_failure_time_ = std::chrono::steady_clock::now();
  return ++symptoms_[symptom_of(failure)].count <= kShrunkForEachSymptom;
}

std::optional<std::chrono::steady_clock::time_point> SearchResults::first_failure_time() {
  const std::scoped_lock lock(mutex_);
  return first_failure_time_;
}

void SearchResults::add_shrunk(const Failure& original, FailingSchedule shrunk) {
  const std::scoped_lock lock(mutex_);
  symptoms_[symptom_of(original)].shrunk.push_back(std::move(shrunk));
}

std::vector<FailureGroup> SearchResults::groups() {
  const std::scoped_lock lock(mutex_);
  std::map<std::string, FailureGroup> by_symptom;
  for (const auto& [name, symptom] : symptoms_) {
    for (const FailingSchedule& failing : symptom.shrunk) {
      FailureGroup& group = by_symptom[symptom_of(failing.failure)];
      if (group.count == 0 || failing.trace.steps.size() < length_of(group)) {
        group.shortest = failing;
      }
      // Those that were not shrunk go with the first that was.
      const bool is_first = &failing == symptom.shrunk.data();
      group.count += 1 + (is_first ? symptom.count - symptom.shrunk.size() : 0);
    }
  }
  std::vector<FailureGroup> groups;
  groups.reserve(by_symptom.size());
  for (auto& each : by_symptom) groups.push_back(std::move(each.second));
  std::ranges::stable_sort(groups, {}, length_of);
  return groups;
}

void SearchResults::add_final_state(const std::function<Value(int)>& state_of, const Scope& scope) {
  if (!keeps_final_states_) return;
  Value::Array states;
  for (const int node : scope.inspected) states.push_back(state_of(node));
  std::string line = to_canonical_json(states);
  const std::scoped_lock lock(mutex_);
  final_states_.insert(std::move(line));
}

std::string SearchResults::final_states() {
  const std::scoped_lock lock(mutex_);
  std::string text;
  for (const std::string& line : final_states_) text.append(line).push_back('\n');
  return text;
}

void SearchResults::keep_history(const std::function<std::string()>& lines) {
  if (!keeps_history_) return;
  std::string text = lines();
  const std::scoped_lock lock(mutex_);
  history_ = std::move(text);
}

std::string SearchResults::history() {
  const std::scoped_lock lock(mutex_);
  return history_;
}

void SearchResults::add_counts(const Counts& counts) {
  const std::scoped_lock lock(mutex_);
  counts_.add(counts);
}

Counts SearchResults::counts() {
  const std::scoped_lock lock(mutex_);
  return counts_;
}

void SearchResults::abort(std::exception_ptr error) {
  is_stopped = true;
  const std::scoped_lock lock(mutex_);
  if (!error_) error_ = std::move(error);
}

std::exception_ptr SearchResults::error() {
  const std::scoped_lock lock(mutex_);
  return error_;
}

}  // namespace met
