// One job's cluster, and what all strategies do with it.
#pragma once

#include <chrono>

#include "explore/search_results.hpp"

namespace met {

// Nodes that differed became the same by their timers, so the search must start again and give them
// time to.
struct ConvergesLater : std::exception {
  ConvergesLater(int64_t took_ns, Trace differing)
      : after_ns(took_ns), trace(std::make_shared<Trace>(std::move(differing))) {}

  int64_t after_ns;
  // So that a copy cannot throw.
  std::shared_ptr<const Trace> trace;
};

// Owns a cluster and its judge, and passes what schedules come to on to the search's results. It is
// for one thread.
class Explorer {
 public:
  struct Shrinking {
    std::chrono::nanoseconds budget;
    // That a simulated run may use, as the others have stopped by then.
    int jobs = 1;
  };

  // All must outlive it.
  Explorer(const System& system, const Scope& scope, SearchResults& results, Warn warn,
           Shrinking shrinking);

  // Counts a failed execution, and shrinks it if its like is new. Throws ConvergesLater, and
  // ErrorWithTrace if the system has never served.
  void report(Execution& failed);
  // Takes the execution through its ending, unless it has failed, and keeps what the judge counted.
  // False if it failed.
  bool finish(Execution& execution, bool has_passed);
  // Executes the random schedule that the seed picks.
  void sample(uint64_t seed);
  // The same for a simulated run, which goes to its ending once `goes_on` is false.
  void simulate(uint64_t seed, const std::function<bool()>& goes_on);

  // Takes a simulated run through its ending, counts it, and reports it if it fails.
  bool conclude_run(Execution& execution, bool has_passed);
  // Nothing if that would take a restart which is not needed otherwise.
  [[nodiscard]] std::optional<uint64_t> seed_for_nodes(uint64_t seed) const;

  Cluster cluster;
  Executor executor{cluster};
  const Scope& scope;
  SearchResults& results;

 private:
  // Of a divergence: how long the nodes then take to become the same, if they do.
  std::optional<int64_t> time_to_converge(const FailingSchedule& failing);

  Shrinking shrinking_;
};

}  // namespace met
