#include "explore/explorer.hpp"

#include <fmt/core.h>

#include "check/recovery.hpp"
#include "explore/sampler.hpp"
#include "explore/simulation/shrink_run.hpp"
#include "explore/simulation/simulator.hpp"
#include "support/interrupt.hpp"
#include "support/text.hpp"

namespace met {

Explorer::Explorer(const System& system, const Scope& scope, SearchResults& results, Warn warn,
                   Shrinking shrinking)
    : cluster(system, scope.nodes, {.warn = std::move(warn), .is_interruptible = true}),
      scope(scope),
      results(results),
      shrinking_(shrinking) {
  // All that the scope asks for starts at 0, so that what never happens shows.
  Counter& counter = executor.judge().counter();
  const auto ask_for = [&](Counter::Slot slot) { counter.add(slot, 0); };
  if (scope.bounds.requests != 0) {
    std::vector<std::string> names;
    for (const RequestPattern& pattern : scope.requests) {
      names.push_back(pattern.name);
      for (const Condition& condition : pattern.base.reply_must) {
        ask_for(counter.slot_of(CheckKind::kReplyMust, condition));
      }
    }
    counter.name_patterns(names);
  }
  if (scope.bounds.faults != 0) {
    for (const Fault& fault : scope.faults) ask_for(counter.fault_slot(kind_name_of(fault)));
    if (scope.drops) ask_for(counter.fault_slot("drop"));
    if (scope.duplicates) ask_for(counter.fault_slot("duplicate"));
  }
  const Expectation& quiet = scope.when_quiet;
  if (scope.asks_agree && scope.always.agree) ask_for(Counter::slot_of(CheckKind::kAgree));
  if (quiet.converged) ask_for(Counter::slot_of(CheckKind::kConverged));
  if (quiet.checker) ask_for(Counter::slot_of(CheckKind::kChecker));
  for (const Condition& condition : quiet.state_must) {
    ask_for(counter.slot_of(CheckKind::kStateMust, condition));
  }
  if (quiet.history) {
    for (const auto& each : system.workload->operations) {
      ask_for(counter.operation_slot(each.first) + Counter::kUnanswered);
    }
  }
  for (const Role& role : scope.roles) ask_for(counter.role_slot(role.name));
  counter.keep();
}

std::optional<int64_t> Explorer::time_to_converge(const FailingSchedule& failing) {
  // Only a breach of "agree" has details. What the file itself demands at once is not excused.
  const bool is_asked = failing.failure.details.empty()
                            ? scope.asks_converge && scope.recovery_ns == 0
                            : scope.asks_agree;
  if (failing.failure.verdict != Verdict::kDivergence || scope.awaits_recovery || is_asked)
    return std::nullopt;
  const Scope patient = with_time_to_recover(scope);
  Execution execution(executor, patient, failing.seed);
  for (const Move& move : failing.moves) {
    if (!execution.allows(move.event) || !execution.take(move)) return std::nullopt;
  }
  const int64_t began_ns = cluster.now_ns();
  if (!execution.finish()) return std::nullopt;
  // What needs no time was cured by later messages, which is no excuse under "agree".
  const int64_t took_ns = cluster.now_ns() - began_ns - scope.recovery_ns;
  return took_ns != 0 ? std::optional(took_ns) : std::nullopt;
}

void Explorer::report(Execution& failed) {
  FailingSchedule failing = failed.take_failing();
  const Failure original = failing.failure;
  if (original.check == kNeverServed && !results.has_served) {
    throw undecided_schedule(
        fmt::format("{}, with no fault at all.\n{}See that the \"workload\" fits the server{}",
                    original.summary, original.details,
                    cluster.system().workload->program.empty()
                        ? ""
                        : ", and that the program flushes each line that it writes"),
        failing.trace);
  }
  if (!results.count(original)) return;
  const auto began = std::chrono::steady_clock::now();
  const std::function<bool()> goes_on = [&] {
    return std::chrono::steady_clock::now() - began < shrinking_.budget;
  };
  Trials trials(executor, scope.simulation ? shrinking_.jobs : 1);
  Shrinker shrinker(trials, scope, std::move(failing), goes_on);
  failing = scope.simulation ? shrink_simulated_run(shrinker, trials, scope) : shrinker.finish();
  try {
    if (const auto took_ns = time_to_converge(failing))
      throw ConvergesLater(*took_ns, failing.trace);
  } catch (const Interrupted&) {
    results.is_stopped = true;
  } catch (const ControlError& error) {
    cluster.warn(fmt::format("it is not known whether nodes that differ would converge later: {}",
                             printable(error.what())));
  }
  results.add_shrunk(original, std::move(failing));
}

bool Explorer::finish(Execution& execution, bool has_passed) {
  has_passed = has_passed && execution.finish();
  executor.judge().counter().keep();
  if (!has_passed) return false;
  results.add_final_state([&](int node) { return cluster.inspect(node)->value; }, scope);
  return true;
}

std::optional<uint64_t> Explorer::seed_for_nodes(uint64_t seed) const {
  const System& system = cluster.system();
  // Time that passes is followed by a restart anyway. A file that names a seed keeps it.
  const bool has_time = scope.bounds.waits != 0 || scope.recovery_ns != 0 || scope.awaits_recovery;
  if (!scope.simulation && (!has_time || system.document.find("seed") != nullptr))
    return std::nullopt;
  return mixed(~seed + system.seed) % kNodeSeeds;
}

void Explorer::simulate(uint64_t seed, const std::function<bool()>& goes_on) {
  Execution execution(executor, scope, seed_for_nodes(seed));
  const bool has_passed = take_simulated_moves(execution, executor, scope, seed, goes_on);
  // Another job has found a failure, and should not wait for this run's ending.
  if (has_passed && results.is_stopped) return;
  const auto& workload = cluster.system().workload;
  if (workload && has_passed && goes_on() &&
      !executor.operations().has_succeeded(workload->change())) {
    ++results.unserved;
  }
  conclude_run(execution, has_passed);
}

bool Explorer::conclude_run(Execution& execution, bool has_passed) {
  const bool passed = finish(execution, has_passed);
  ++results.sampled;
  results.operations += executor.operations().size();
  results.faults += execution.schedule().used.faults;
  if (!passed) {
    report(execution);
    return false;
  }
  results.has_served = true;
  results.keep_history([&] { return executor.operations().to_json_lines(); });
  return true;
}

void Explorer::sample(uint64_t seed) {
  Execution execution(executor, scope, seed_for_nodes(seed));
  const bool passed = finish(execution, take_random_moves(execution, cluster, scope, seed));
  ++results.sampled;
  if (!passed) report(execution);
}

}  // namespace met
