#include "explore/execution.hpp"
#include <fmt/format.h>

namespace met {

namespace {

// A check takes time in step with the history, so one after each operation would take its square.
constexpr size_t kChecksForEachDoubling = 16;

}  // namespace

ErrorWithTrace undecided_schedule(const std::string& text, const Trace& trace) {
  return {fmt::format("{}\nThat was at step {} of a schedule.", text, trace.steps.size()), &trace,
          "undecided"};
}

Execution::Execution(Executor& executor, const Scope& scope, std::optional<uint64_t> seed)
    : executor_(executor),
      cluster_(executor.cluster()),
      scope_(scope),
      when_quiet_(storage_->add(scope.when_quiet)) {
  if (scope.always.agree || !scope.always.state_must.empty()) always_ = storage_->add(scope.always);
  if (scope.when_quiet.history) {
    Expectation both = scope.always;
    both.history = true;
    with_history_ = storage_->add(std::move(both));
  }
  schedule_.trace = {.nodes = scope.nodes, .storage = storage_};
  schedule_.seed = seed;
  const Start start{seed.value_or(0), scope.simulation.has_value()};
  cluster_.follow_disks(scope.disk_use);
  seed ? cluster_.reset_to(start) : cluster_.reset(scope.disk_use);
  executor.start();
  schedule_.was_fresh = cluster_.has_just_started();
  if (seed || scope.lasting) step({seed ? Event(start) : Event(Check{})}, Place::kFirst);
}

bool Execution::allows(const Event& event) const {
  // So that the failure is reported by the first move.
  return has_failed_ || is_possible(event, state_, cluster_);
}

const Expectation* Execution::expectation_at(Place place) {
  if (place == Place::kFirst) return scope_.lasting ? storage_->add(*scope_.lasting) : nullptr;
  is_quiet_ = place == Place::kLast ||
              (scope_.recovery_ns == 0 && !scope_.awaits_recovery && state_.repairs.empty() &&
               cluster_.pending().empty() && !cluster_.unfinished_message());
  if (is_quiet_) return when_quiet_;
  const size_t decided = executor_.operations().decided();
  if (decided <= checked_operations_ + (checked_operations_ / kChecksForEachDoubling))
    return always_;
  checked_operations_ = decided;
  return with_history_;
}

void Execution::note_states() {
  const auto& states = executor_.watched_states();
  state_.states.resize(states.size());
  state_.roles.resize(states.size(), std::vector<bool>(scope_.roles.size()));
  for (size_t node = 0; node < states.size(); ++node) {
    if (std::exchange(state_.states[node], states[node]) == states[node]) continue;
    for (size_t role = 0; role < scope_.roles.size(); ++role) {
      const bool has_it = states[node] && meets(states[node]->value, scope_.roles[role].conditions);
      Counter& counter = executor_.judge().counter();
      if (has_it && !state_.roles[node][role])
        counter.add(counter.role_slot(scope_.roles[role].name));
      state_.roles[node][role] = has_it;
    }
  }
}

bool Execution::step(const Move& move, Place place, const std::function<bool()>& is_enough) {
  if (has_failed_) return false;
  Trace& trace = schedule_.trace;
  Step& step = trace.steps.emplace_back(Step{storage_->add(move.event)});
  const int64_t began_ns = cluster_.now_ns();
  const auto note_time = [&] {
    if (!is_enough) return;
    schedule_.moves.back().event = PassTime{cluster_.now_ns() - began_ns, true};
    step.event = storage_->add(schedule_.moves.back().event);
  };
  try {
    const Applied applied = executor_.apply(*step.event, trace.storage, is_enough);
    was_void_ = applied.is_refusal && !applied.sent_messages && !scope_.extends_refusals;
    if (place != Place::kFirst) state_.advance(move, was_void_);
    if (scope_.disk_use != DiskUse::kNone) state_.note_nodes(cluster_);
    step.expected = expectation_at(place);
    if (step.expected != nullptr) executor_.check(*step.expected, trace.storage);
  } catch (Failed& failed) {
    schedule_.failure = std::move(failed.failure);
    schedule_.failure.step = trace.steps.size() - 1;
    has_failed_ = true;
  } catch (const ControlError& error) {
    note_time();
    throw undecided_schedule(error.what(), trace);
  }
  note_time();
  if (scope_.lasting && !has_failed_) note_states();
  return !has_failed_;
}

bool Execution::take(const Move& move, const std::function<bool()>& is_enough) {
  if (has_failed_) return false;
  schedule_.moves.push_back(move);
  return step(move, Place::kMiddle, is_enough);
}

bool Execution::recover() {
  if (scope_.recovery_ns != 0 && !step({PassTime{scope_.recovery_ns, true}}, Place::kMiddle))
    return false;
  const Expectation& quiet = scope_.when_quiet;
  Recover recover{scope_.recover_within_ns + state_.frozen_ns, quiet.converged, quiet.state_must};
  std::erase_if(recover.state_must, std::mem_fn(&Condition::needs_earlier_states));
  recover.inspect = quiet.inspect;
  if (looks_at_states(recover)) {
    recover.among = quiet.among;
  } else if (!cluster_.system().workload) {
    return step({Settle{}}, Place::kLast);
  }
  return step({std::move(recover)}, Place::kLast);
}

bool Execution::finish() {
  while (!state_.repairs.empty()) {
    if (!step({state_.repairs.front()}, Place::kMiddle)) return false;
  }
  if (scope_.awaits_recovery) {
    recover();
  } else if (scope_.recovery_ns != 0) {
    step({PassTime{scope_.recovery_ns, true}}, Place::kLast);
  } else if (!is_quiet_) {
    step({Settle{}}, Place::kLast);
  }
  for (const Unjudged& unjudged : executor_.unjudged()) {
    if (unjudged.check == CheckKind::kHistory &&
        unjudged.step + 1 == schedule_.trace.steps.size()) {
      throw undecided_schedule("the history could not be judged: " + std::string(unjudged.reason()),
                               schedule_.trace);
    }
    if (unjudged.check != CheckKind::kConverged) continue;
    cluster_.warn(
        "in some schedules the check that the nodes have converged compared nothing, as fewer than "
        "two were running");
  }
  return !has_failed_;
}

FailingSchedule Execution::take_failing() {
  // To `run`, an expectation that cannot be judged is no pass, even once the bug is fixed.
  std::vector<Step>& steps = schedule_.trace.steps;
  for (const Unjudged& unjudged : executor_.unjudged()) {
    Step& step = steps[unjudged.step];
    if (unjudged.step == schedule_.failure.step || unjudged.check == CheckKind::kAgree ||
        unjudged.is_lasting)
      continue;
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
  for (const Move& move : schedule_.moves) {
    const auto* request = std::get_if<Request>(&move.event);
    if (request != nullptr && executor_.operations().has_succeeded(request->number)) {
      schedule_.succeeded.insert(request->number);
    }
  }
  schedule_.story = executor_.story().entries();
  for (Story::Entry& entry : schedule_.story)
    entry.first_step -= schedule_.seed || scope_.lasting ? 1 : 0;
  return std::move(schedule_);
}

}  // namespace met
