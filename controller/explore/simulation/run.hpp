// What the parts of one simulated run share.
#pragma once

#include "explore/execution.hpp"
#include "explore/simulation/mix.hpp"

namespace met {

inline constexpr int64_t kNotPlanned = INT64_MAX;

struct SimulatedRun {
  // From the start of the run, which is where its ticks count from.
  [[nodiscard]] int64_t now_ns() const { return cluster.now_ns() - start_ns; }

  Execution& execution;
  Executor& executor;
  const Scope& scope;
  Draws draws;
  Cluster& cluster = executor.cluster();
  Mix mix{scope, cluster.system(), draws};
  int64_t start_ns = cluster.now_ns();
};

}  // namespace met
