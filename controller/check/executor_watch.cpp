// The part of Executor that looks at nodes while time passes, when some may give no state.
#include <fmt/core.h>

#include "check/executor_view.hpp"

namespace met {

void Executor::check_lasting(bool has_event_ended) {
  bool has_changed = false;
  for (const Expectation& expected : lasting_) {
    if (expected.state_must.empty() && !expected.inspect) continue;
    for (int node = 1; node <= cluster_.node_count(); ++node) {
      if (!expected.inspect && !is_among(expected, node)) continue;
      const auto state = cluster_.try_inspect(node);
      if (state) has_given_state_[node - 1] = true;
      const auto before = std::exchange(watched_[node - 1], state);
      has_changed |= state && (!before || before->digest != state->digest);
    }
  }
  if (!has_changed && !has_event_ended) return;
  const Owner none;
  const size_t known = unjudged_.size();
  View view(*this, none, true);
  for (const Expectation& whole : lasting_) {
    const Expectation of_states{
        .state_must = has_event_ended ? std::vector<Condition>() : whole.state_must,
        .among = whole.among};
    const Expectation& expected = has_event_ended ? whole : of_states;
    if (const auto breach = judge_.check(view, expected))
      throw Failed(failure_for(*breach, expected, none));
  }
  // Nodes are down now and then. `unjudged` tells of those that never gave a state.
  unjudged_.resize(known);
  // An inspection is a step too, in which a node may answer a client that waits.
  if (has_event_ended) check_late_replies();
}

bool Executor::has_unseen_node(const Expectation& lasting) const {
  for (int node = 1; !lasting.state_must.empty() && node <= cluster_.node_count(); ++node) {
    if (is_among(lasting, node) && !has_given_state_[node - 1] &&
        !cluster_.plan(node).inspect.empty())
      return true;
  }
  return false;
}

std::optional<Failure> Executor::unmet(const Expectation& expected, bool is_last_try) {
  for (int node = 1; node <= cluster_.node_count(); ++node) {
    if (!is_among(expected, node) || !cluster_.is_running(node) ||
        cluster_.plan(node).inspect.empty() || cluster_.try_inspect(node))
      continue;
    return Failure{.node = node,
                   .summary = fmt::format("node {} gives no state", node),
                   .check = "inspection"};
  }
  const size_t mark = judge_.counter().mark();
  const Owner none;
  const size_t known = unjudged_.size();
  View view(*this, none, true);
  const auto breach = judge_.check(view, expected);
  if (!breach) return std::nullopt;
  unjudged_.resize(known);
  if (!is_last_try) judge_.counter().drop(mark);
  return failure_for(*breach, expected, none);
}

}  // namespace met
