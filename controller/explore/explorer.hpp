// One job's cluster, and what both strategies do with it.
#pragma once

#include <chrono>

#include "explore/search_results.hpp"

namespace met {

class Explorer {
 public:
  // All must outlive it.
  Explorer(const System& system, const Scope& scope, SearchResults& results, Warn warn,
           std::chrono::nanoseconds shrink_budget)
      : cluster(system, scope.nodes, {.warn = std::move(warn), .is_interruptible = true}),
        scope(scope),
        results(results),
        shrink_budget_(shrink_budget) {}

  // Counts a failed execution, and shrinks it if its like is new.
  void report(Execution& failed);
  // Takes the execution through its ending. False if that failed.
  bool finish(Execution& execution);
  // Executes the random schedule that the seed picks.
  void sample(uint64_t seed);

  Cluster cluster;
  const Scope& scope;
  SearchResults& results;

 private:
  std::chrono::nanoseconds shrink_budget_;
};

}  // namespace met
