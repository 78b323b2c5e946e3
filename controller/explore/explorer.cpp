#include "explore/explorer.hpp"

#include "explore/sampler.hpp"

namespace met {

void Explorer::report(Execution& failed) {
  FailingSchedule failing = failed.take_failing();
  const Failure original = failing.failure;
  if (!results.count(original)) return;
  const auto began = std::chrono::steady_clock::now();
  const auto goes_on = [&] { return std::chrono::steady_clock::now() - began < shrink_budget_; };
  results.add_shrunk(original, shrink(cluster, scope, std::move(failing), goes_on));
}

bool Explorer::finish(Execution& execution) {
  if (!execution.finish()) return false;
  results.add_final_state([&](int node) { return cluster.inspect(node)->value; }, scope);
  return true;
}

void Explorer::sample(uint64_t seed) {
  cluster.reset();
  Execution execution(cluster, scope);
  const bool passed =
      take_random_moves(execution, cluster.deployment(), scope, seed) && finish(execution);
  ++results.sampled;
  if (!passed) report(execution);
}

}  // namespace met
