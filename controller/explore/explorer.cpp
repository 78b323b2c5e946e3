#include "explore/explorer.hpp"

#include "explore/sampler.hpp"
#include "explore/shrink.hpp"

namespace met {

Explorer::Explorer(const System& system, const Scope& scope, SearchResults& results, Warn warn,
                   std::chrono::nanoseconds shrink_budget)
    : cluster(system, scope.nodes, {.warn = std::move(warn), .is_interruptible = true}),
      scope(scope),
      results(results),
      shrink_budget_(shrink_budget) {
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
  counter.keep();
}

void Explorer::report(Execution& failed) {
  FailingSchedule failing = failed.take_failing();
  const Failure original = failing.failure;
  if (!results.count(original)) return;
  const auto began = std::chrono::steady_clock::now();
  const auto goes_on = [&] { return std::chrono::steady_clock::now() - began < shrink_budget_; };
  results.add_shrunk(original, shrink(executor, scope, std::move(failing), goes_on));
}

bool Explorer::finish(Execution& execution, bool has_passed) {
  has_passed = has_passed && execution.finish();
  executor.judge().counter().keep();
  if (!has_passed) return false;
  results.add_final_state([&](int node) { return cluster.inspect(node)->value; }, scope);
  return true;
}

void Explorer::sample(uint64_t seed) {
  Execution execution(executor, scope);
  const bool passed = finish(execution, take_random_moves(execution, cluster, scope, seed));
  ++results.sampled;
  if (!passed) report(execution);
}

}  // namespace met
