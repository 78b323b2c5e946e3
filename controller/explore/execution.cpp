#include "explore/execution.hpp"

#include <algorithm>

#include "support/interrupt.hpp"

namespace met {
namespace {

// Moves that depended on one that was taken out are passed over.
std::optional<FailingSchedule> attempt(Cluster& cluster, const Scope& scope,
                                       const std::vector<Move>& moves, size_t gap_start,
                                       size_t gap_end) {
  cluster.reset();
  Execution execution(cluster, scope);
  for (size_t i = 0; i < moves.size(); ++i) {
    if ((i >= gap_start && i < gap_end) || !execution.allows(moves[i].event)) continue;
    if (!execution.take(moves[i])) return execution.take_failing();
  }
  if (execution.finish()) return std::nullopt;
  return execution.take_failing();
}

}  // namespace

Execution::Execution(Cluster& cluster, const Scope& scope)
    : cluster_(cluster), scope_(scope), when_quiet_(storage_->add(scope.when_quiet)) {
  if (scope.always.agree || !scope.always.state_must.empty()) always_ = storage_->add(scope.always);
  schedule_.trace = {.nodes = scope.nodes, .storage = storage_};
  schedule_.was_fresh = cluster.is_fresh();
}

bool Execution::allows(const Event& event) const {
  return is_possible(event, state_, cluster_.deployment());
}

bool Execution::step(const Move& move, bool is_last) {
  Trace& trace = schedule_.trace;
  Step& step = trace.steps.emplace_back(Step{storage_->add(move.event)});
  try {
    cluster_.apply(*step.event, trace.storage);
    was_void_ = std::holds_alternative<Request>(move.event) && cluster_.was_refused_at_once() &&
                !scope_.extends_refusals;
    state_.advance(move, was_void_);
    is_quiet_ = is_last ||
                (scope_.recovery_ns == 0 && state_.repairs.empty() && cluster_.pending().empty());
    step.expected = is_quiet_ ? when_quiet_ : always_;
    if (step.expected != nullptr) cluster_.check(*step.expected, trace.storage);
  } catch (Failed& failed) {
    schedule_.failure = std::move(failed.failure);
    schedule_.failure.step = trace.steps.size() - 1;
    return false;
  }
  return true;
}

bool Execution::take(const Move& move) {
  schedule_.moves.push_back(move);
  return step(move, false);
}

bool Execution::finish() {
  while (!state_.repairs.empty()) {
    if (!step({state_.repairs.front()}, false)) return false;
  }
  if (scope_.recovery_ns != 0) return step({PassTime{scope_.recovery_ns, true}}, true);
  return is_quiet_ || step({Settle{}}, true);
}

FailingSchedule shrink(Cluster& cluster, const Scope& scope, FailingSchedule failing,
                       const std::function<bool()>& goes_on) {
  // Long stretches first, as most of a random schedule has no part in its failure.
  for (size_t length = std::max<size_t>(failing.moves.size() / 2, 1);;) {
    bool has_shrunk = false;
    for (size_t end = failing.moves.size(); end > 0;) {
      if (!goes_on()) return failing;
      const size_t start = end - std::min(end, length);
      std::optional<FailingSchedule> shorter;
      try {
        shorter = attempt(cluster, scope, failing.moves, start, end);
      } catch (const Interrupted&) {
        return failing;
      }
      if (shorter && shorter->failure.verdict == failing.failure.verdict) {
        failing = std::move(*shorter);
        has_shrunk = true;
      }
      end = std::min(start, failing.moves.size());
    }
    if (length == 1 && !has_shrunk) break;
    length = std::max<size_t>(length / 2, 1);
  }
  failing.is_minimal = true;
  return failing;
}

}  // namespace met
