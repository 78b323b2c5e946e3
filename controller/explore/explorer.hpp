// One job's cluster, and what both strategies do with it.
#pragma once

#include <chrono>

#include "explore/search_results.hpp"

namespace met {

// Owns a cluster and its judge, and passes what schedules come to on to the search's results. It is
// for one thread.
class Explorer {
 public:
  // All must outlive it.
  Explorer(const System& system, const Scope& scope, SearchResults& results, Warn warn,
           std::chrono::nanoseconds shrink_budget);

  // Counts a failed execution, and shrinks it if its like is new.
  void report(Execution& failed);
  // Takes the execution through its ending, unless it has failed, and keeps what the judge counted.
  // False if it failed.
  bool finish(Execution& execution, bool has_passed);
  // Executes the random schedule that the seed picks.
  void sample(uint64_t seed);

  Cluster cluster;
  Executor executor{cluster};
  const Scope& scope;
  SearchResults& results;

 private:
  std::chrono::nanoseconds shrink_budget_;
};

}  // namespace met
