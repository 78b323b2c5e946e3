// The one place where expectations are evaluated.
#pragma once

#include <algorithm>
#include <concepts>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "check/breach.hpp"
#include "check/counter.hpp"
#include "check/log_search.hpp"
#include "check/operation_log.hpp"
#include "check/state_memory.hpp"
#include "cluster/received_requests.hpp"
#include "node/helper_program.hpp"

namespace met {

// A cluster after some step, as the judge sees it. The running nodes offer one, and so do the
// records of shared histories. Records may lack a state or the history. They then give null, the
// judge passes over what needs it, and the view's owner must not take the step to have passed.
template <typename View>
concept JudgeView =
    requires(View view, int node, int request, const Value& expected, const LinePattern& pattern) {
      { view.node_count() } -> std::same_as<int>;
      { view.is_running(node) } -> std::same_as<bool>;
      { view.has_inspection(node) } -> std::same_as<bool>;
      // These two stay valid until the same is asked of the same node again.
      { view.digest_of(node) } -> std::same_as<const Digest*>;
      { view.state_of(node) } -> std::same_as<const Value*>;
      { view.digest_of_expected(expected) } -> std::same_as<Digest>;
      // Envelopes, in the order of sending.
      view.pending();
      { view.has_unfinished_message() } -> std::same_as<bool>;
      { view.received() } -> std::same_as<const ReceivedRequests*>;
      { view.later_replies(request) } -> std::same_as<Value::Array>;
      { view.history() } -> std::same_as<const Value::Array*>;
      { view.operations() } -> std::same_as<const OperationLog*>;
      // What conditions have seen in this trace, and how often the node has restarted in it.
      { view.memory() } -> std::same_as<StateMemory*>;
      { view.life_of(node) } -> std::same_as<int>;
      { view.search_log(node, pattern) } -> std::same_as<LogFinding>;
      // Is told of a check that has too few running nodes to look at.
      view.cannot_judge(CheckKind::kConverged);
    };

// A request's reply, as far as its own step has shown.
struct Answer {
  std::optional<std::string_view> reply;
  bool is_refusal = false;
  bool sent_messages = false;
};

// Holds steps to their expectations for `run`, `explore` and the debugger, whether the steps were
// executed or come from records, and counts all that it does. It gives the first check that fails.
//
// It keeps nothing from one step to the next: that is the view's part. So one judge serves any
// number of traces at once. It assumes that states with equal digests are equal. It is for one
// thread at a time.
class Judge {
 public:
  // `system` must outlive it.
  explicit Judge(const System& system) : system_(system) {}

  Counter& counter() { return counter_; }

  // In the request's own step. `pattern` is its slot. Where no reply has come, "reply_must" is left
  // to `check_late_reply`.
  std::optional<Breach> check_request(const Request& request, Counter::Slot pattern,
                                      const ClientSettings& client, const Answer& answer);
  // `sent_messages` is as it was in the request's own step.
  std::optional<Breach> check_late_reply(const Request& request, const ClientSettings& client,
                                         std::string_view reply, bool sent_messages);

  // Throws what the view throws, and InputError or ControlError for the checker program.
  template <JudgeView View>
  std::optional<Breach> check(View& view, const Expectation& expected);

 private:
  template <JudgeView View>
  std::optional<Breach> check_nodes(View& view, const Expectation& expected);
  template <JudgeView View>
  std::optional<Breach> compare(View& view, CheckKind check, int one, int other);
  template <JudgeView View>
  std::optional<Breach> check_agreement(View& view);
  template <JudgeView View>
  std::optional<Breach> check_states(View& view, const std::vector<Condition>& conditions);
  template <JudgeView View>
  std::optional<Breach> check_by_program(View& view);
  template <JudgeView View>
  std::optional<Breach> check_run(View& view, const Expectation& expected);

  void count(CheckKind check) { counter_.add(Counter::slot_of(check)); }
  void count_reply(const Request& request, Counter::Slot pattern, const ClientSettings& client,
                   std::string_view reply, bool is_refusal);
  std::optional<Breach> check_conditions(CheckKind check, int node,
                                         std::span<const Condition> conditions, const Value& value);
  std::optional<Breach> breach_of(CheckKind check, int node, const Condition& condition,
                                  ConditionResult result);
  std::optional<Breach> ask_checker(int nodes, const Value::Array& history, Value states);

  const System& system_;
  Counter counter_;
  std::unique_ptr<HelperProgram> checker_;
  // Those that the present check looks at.
  std::vector<int> nodes_;
};

template <JudgeView View>
std::optional<Breach> Judge::check(View& view, const Expectation& expected) {
  int compared = 0;
  for (int node = 1; node <= std::ssize(expected.states); ++node) {
    const Value* wanted = expected.states[node - 1];
    const Digest* actual = wanted != nullptr ? view.digest_of(node) : nullptr;
    if (actual == nullptr) continue;
    ++compared;
    if (*actual == view.digest_of_expected(*wanted)) continue;
    counter_.add(Counter::slot_of(CheckKind::kStates), compared);
    return Breach{CheckKind::kStates, node};
  }
  if (compared != 0) counter_.add(Counter::slot_of(CheckKind::kStates), compared);
  if (expected.quiet) {
    count(CheckKind::kQuiet);
    const auto may_be_left = [](const auto& message) { return message.may_be_left; };
    if (!std::ranges::all_of(view.pending(), may_be_left) || view.has_unfinished_message()) {
      return Breach{CheckKind::kQuiet};
    }
  }
  for (const LaterReplies& later : expected.later_replies) {
    count(CheckKind::kLaterReplies);
    if (view.later_replies(later.request) == later.replies) continue;
    return Breach{.check = CheckKind::kLaterReplies, .later = &later};
  }
  if (expected.history || !expected.log_lacks.empty()) {
    if (auto breach = check_run(view, expected)) return breach;
  }
  if (!expected.agree && !expected.converged && expected.state_must.empty() && !expected.checker &&
      !expected.inspect) {
    return std::nullopt;
  }
  return check_nodes(view, expected);
}

template <JudgeView View>
std::optional<Breach> Judge::check_run(View& view, const Expectation& expected) {
  for (const LinePattern& pattern : expected.log_lacks) {
    for (int node = 1; node <= view.node_count(); ++node) {
      LogFinding finding = view.search_log(node, pattern);
      counter_.add(counter_.slot_of(pattern), static_cast<int64_t>(finding.lines));
      if (!finding.match) continue;
      return Breach{.check = CheckKind::kLogLacks,
                    .node = node,
                    .pattern = &pattern,
                    .problem = std::move(*finding.match)};
    }
  }
  const OperationLog* operations = expected.history ? view.operations() : nullptr;
  if (operations == nullptr) return std::nullopt;
  const HistoryVerdict verdict = operations->check().verdict;
  counter_.add(Counter::slot_of(CheckKind::kHistory), verdict.compared != 0 ? 1 : 0);
  if (verdict.kind == HistoryVerdict::Kind::kInvalid) return Breach{CheckKind::kHistory};
  if (verdict.compared == 0 || verdict.kind != HistoryVerdict::Kind::kValid) {
    view.cannot_judge(CheckKind::kHistory);
  }
  return std::nullopt;
}

template <JudgeView View>
std::optional<Breach> Judge::check_states(View& view, const std::vector<Condition>& conditions) {
  StateMemory present;
  for (const int node : nodes_) {
    const Value* state = view.state_of(node);
    for (size_t i = 0; state != nullptr && i < conditions.size(); ++i) {
      const Condition& condition = conditions[i];
      StateMemory* memory = condition.needs_earlier_states() ? view.memory() : &present;
      if (memory == nullptr) continue;
      auto breach = breach_of(CheckKind::kStateMust, node, condition,
                              condition.compares_states()
                                  ? memory->evaluate(condition, node, view.life_of(node), *state)
                                  : evaluate(condition, *state));
      if (breach) return breach;
    }
  }
  return std::nullopt;
}

template <JudgeView View>
std::optional<Breach> Judge::check_nodes(View& view, const Expectation& expected) {
  nodes_.clear();
  for (int node = 1; node <= view.node_count(); ++node) {
    if (is_among(expected, node) && view.is_running(node)) nodes_.push_back(node);
  }
  if (expected.converged && nodes_.size() < 2) view.cannot_judge(CheckKind::kConverged);
  if (!expected.state_must.empty() && nodes_.empty()) view.cannot_judge(CheckKind::kStateMust);

  if (expected.agree) {
    if (auto breach = check_agreement(view)) return breach;
  }
  for (size_t i = 1; expected.converged && i < nodes_.size(); ++i) {
    if (auto breach = compare(view, CheckKind::kConverged, nodes_[0], nodes_[i])) return breach;
  }
  if (expected.inspect || !expected.state_must.empty()) {
    if (auto breach = check_states(view, expected.state_must)) return breach;
  }
  return expected.checker ? check_by_program(view) : std::nullopt;
}

template <JudgeView View>
std::optional<Breach> Judge::compare(View& view, CheckKind check, int one, int other) {
  const Digest* first = view.digest_of(one);
  const Digest* second = view.digest_of(other);
  if (first == nullptr || second == nullptr) return std::nullopt;
  count(check);
  if (*first == *second) return std::nullopt;
  return Breach{check, other, one};
}

template <JudgeView View>
std::optional<Breach> Judge::check_agreement(View& view) {
  const ReceivedRequests* received = view.received();
  for (size_t later = 1; received != nullptr && later < nodes_.size(); ++later) {
    for (size_t earlier = 0; earlier < later; ++earlier) {
      if (!received->are_alike(nodes_[earlier], nodes_[later], view.pending())) continue;
      auto breach = compare(view, CheckKind::kAgree, nodes_[earlier], nodes_[later]);
      if (breach) return breach;
      // The earlier one has been compared with the others that are like it.
      break;
    }
  }
  return std::nullopt;
}

template <JudgeView View>
std::optional<Breach> Judge::check_by_program(View& view) {
  Value states = Value::Object();
  bool is_known = true;
  for (const int node : nodes_) {
    if (!view.has_inspection(node)) continue;
    const Value* state = view.state_of(node);
    is_known &= state != nullptr;
    if (is_known) states.set(std::to_string(node), *state);
  }
  const Value::Array* history = is_known ? view.history() : nullptr;
  if (history == nullptr) return std::nullopt;
  return ask_checker(view.node_count(), *history, std::move(states));
}

}  // namespace met
