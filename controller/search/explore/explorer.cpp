#include "search/explore/explorer.hpp"

#include "search/explore/sampler.hpp"

namespace met {

void Explorer::report(Execution& failed) {
  Finding finding = failed.take_finding();
  const Failure original = finding.failure;
  if (!discoveries.count(original)) return;
  const auto began = std::chrono::steady_clock::now();
  const auto goes_on = [&] { return std::chrono::steady_clock::now() - began < shrink_budget_; };
  discoveries.add_shrunk(original, shrink(cluster, scope, std::move(finding), goes_on));
}

bool Explorer::finish(Execution& execution) {
  if (!execution.finish()) return false;
  discoveries.add_final_state([&](int node) { return cluster.inspect(node)->value; }, scope);
  return true;
}

void Explorer::sample(uint64_t seed) {
  cluster.reset();
  Execution execution(cluster, scope);
  const bool passed =
      take_random_moves(execution, cluster.deployment(), scope, seed) && finish(execution);
  ++discoveries.sampled;
  if (!passed) report(execution);
}

}  // namespace met
