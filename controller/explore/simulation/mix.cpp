#include "explore/simulation/mix.hpp"

#include <algorithm>

#include "check/counter.hpp"

namespace met {
namespace {

std::set<std::string_view> some_fault_kinds(const Scope& scope, Draws& draws) {
  std::set<std::string_view> all;
  for (const Fault& fault : scope.faults) all.insert(kind_name_of(fault));
  if (scope.drops) all.insert("drop");
  if (scope.duplicates) all.insert("duplicate");
  if (all.empty()) return all;
  std::set<std::string_view> some{draws.one_of(all)};
  for (const std::string_view kind : all) {
    if (draws.percent(50)) some.insert(kind);
  }
  return some;
}

}  // namespace

Mix::Mix(const Scope& scope, const System& system, Draws& draws) {
  const SimulationLimits& limits = *scope.simulation;
  while (tick_ns > 1 && limits.latency_ns != 0 && tick_ns * 10 > limits.latency_ns) tick_ns /= 10;
  const auto scale = [&](int64_t least_ns, int64_t most_ns) {
    return in_ticks(draws.across_scales(std::max(least_ns, tick_ns), std::max(most_ns, tick_ns)));
  };
  duration_ns = in_ticks(draws.between(limits.duration_ns / 2, limits.duration_ns));
  if (limits.latency_ns != 0 && draws.percent(90)) {
    latency.most_ns = std::min(limits.latency_ns, scale(limits.latency_ns / 32, limits.latency_ns));
    latency.least_ns = in_ticks(latency.most_ns / draws.one_of({1, 4, 20}));
    latency.least_ns = std::min(latency.least_ns, latency.most_ns);
  }

  const int64_t timeout_ns = system.workload ? system.workload->timeout_ns : Workload().timeout_ns;
  pause_ns = scale(timeout_ns / 16, timeout_ns / 2);
  reads = draws.one_of({30, 50, 70, 90});
  admin = draws.one_of({0, 1, 5});
  roaming = draws.one_of({0, 5, 25});
  chasing = draws.one_of({50, 100, 100});
  key_spread = draws.one_of({100, 30, 10});

  fault_kinds = some_fault_kinds(scope, draws);
  faults = scope.bounds.faults;
  fault_gap_ns = scale(limits.duration_ns / 256, limits.duration_ns / 16);
  fault_length_ns = scale(limits.duration_ns / 64, limits.duration_ns / 8);
  faults_at_once = draws.one_of<size_t>({1, 1, 2, 3});
  aiming = draws.one_of({0, 30, 60});
}

int64_t Mix::around(int64_t mean_ns, Draws& draws) const {
  return in_ticks(draws.between(1, 2 * mean_ns));
}

int64_t Mix::moment(Draws& draws) const {
  return draws.percent(25) ? 0 : in_ticks(draws.between(0, 2 * latency.most_ns));
}

}  // namespace met
