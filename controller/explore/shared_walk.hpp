// Takes requests and deliveries through shared histories, and holds them to a scope's checks.
#pragma once

#include <span>

#include "explore/search_results.hpp"
#include "sharing/batcher.hpp"
#include "sharing/recorded_cluster.hpp"

namespace met {

// What Execution is to running nodes, this is to the records: it picks the scope's expectation for
// each point of a schedule. It assumes that nothing is pending at the start.
class SharedWalk {
 public:
  struct Place {
    SharedState state;
    // As in Execution.
    bool was_void = false;
  };

  // Whether all its moves and checks can be decided from each node's own history.
  static bool suits(const Scope& scope);

  // The cluster must have been reset. Both must outlive it, as must each event that it takes.
  SharedWalk(Executor& executor, const Scope& scope, size_t max_bytes);

  void start(Place& place) const;
  // kOnward from both means that all is known and has passed.
  Followed take(Place& place, const Event& event);
  Followed check(Place& place);
  // Executes what those found unknown. Returns the steps that it took.
  uint64_t execute_wanted(const std::function<bool()>& goes_on);

  [[nodiscard]] Digest digest_of(const Place& place, uint64_t salt) const;
  // Of a place that has passed.
  Value state_of(const Place& place, int node);
  // Executes the path, and throws ControlError unless it goes as recorded.
  void audit(std::span<const Move* const> path, bool from_fresh_start);
  [[nodiscard]] size_t bytes() const { return histories_.bytes(); }

 private:
  Executor& executor_;
  Cluster& cluster_;
  const Scope& scope_;
  StepInterpreter interpreter_;
  Histories histories_;
  RecordedCluster recorded_;
  Batcher batcher_;
};

}  // namespace met
