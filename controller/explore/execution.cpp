#include "explore/execution.hpp"

namespace met {

Execution::Execution(Executor& executor, const Scope& scope)
    : executor_(executor),
      cluster_(executor.cluster()),
      scope_(scope),
      when_quiet_(storage_->add(scope.when_quiet)) {
  if (scope.always.agree || !scope.always.state_must.empty()) always_ = storage_->add(scope.always);
  schedule_.trace = {.nodes = scope.nodes, .storage = storage_};
  cluster_.reset();
  executor.start();
  schedule_.was_fresh = cluster_.is_fresh();
}

bool Execution::allows(const Event& event) const { return is_possible(event, state_, cluster_); }

bool Execution::step(const Move& move, bool is_last) {
  Trace& trace = schedule_.trace;
  Step& step = trace.steps.emplace_back(Step{storage_->add(move.event)});
  try {
    const Applied applied = executor_.apply(*step.event, trace.storage);
    was_void_ = applied.is_refusal && !applied.sent_messages && !scope_.extends_refusals;
    state_.advance(move, was_void_);
    is_quiet_ = is_last || (scope_.recovery_ns == 0 && state_.repairs.empty() &&
                            cluster_.pending().empty() && !cluster_.unfinished_message());
    step.expected = is_quiet_ ? when_quiet_ : always_;
    if (step.expected != nullptr) executor_.check(*step.expected, trace.storage);
  } catch (Failed& failed) {
    schedule_.failure = std::move(failed.failure);
    schedule_.failure.step = trace.steps.size() - 1;
    return false;
  } catch (const ControlError& error) {
    throw UndecidedSchedule(error.what(), trace);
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
  const bool has_passed = scope_.recovery_ns != 0 ? step({PassTime{scope_.recovery_ns, true}}, true)
                                                  : is_quiet_ || step({Settle{}}, true);
  for (const Unjudged& unjudged : executor_.unjudged()) {
    if (unjudged.check != CheckKind::kConverged) continue;
    cluster_.warn(
        "in some schedules the check that the nodes have converged compared nothing, as fewer than "
        "two were running");
  }
  return has_passed;
}

FailingSchedule Execution::take_failing() {
  // To `run`, an expectation that cannot be judged is no pass, even once the bug is fixed.
  std::vector<Step>& steps = schedule_.trace.steps;
  for (const Unjudged& unjudged : executor_.unjudged()) {
    Step& step = steps[unjudged.step];
    if (unjudged.step == schedule_.failure.step || unjudged.check == CheckKind::kAgree) continue;
    if (unjudged.check != CheckKind::kReplyMust) {
      step.expected = nullptr;
      continue;
    }
    Request request = std::get<Request>(*step.event);
    request.reply_must.clear();
    step.event = storage_->add(std::move(request));
  }
  // It held, and may have no pair to compare once the earlier checks are taken out.
  if (const Expectation* last = steps.back().expected;
      last != nullptr && last->agree && schedule_.failure.check.starts_with("state_must")) {
    Expectation failed = *last;
    failed.agree = false;
    steps.back().expected = storage_->add(std::move(failed));
  }
  return std::move(schedule_);
}

}  // namespace met
