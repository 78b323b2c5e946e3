// Decides a chunk's traces from shared histories, executing only what is not known yet.
#pragma once

#include <memory>
#include <vector>

#include "sharing/batcher.hpp"
#include "sharing/chunk.hpp"
#include "sharing/decisions.hpp"
#include "sharing/graph_walk.hpp"
#include "sharing/guard.hpp"

namespace met {

// For one job and one cluster, which must outlive it.
class Sharing {
 public:
  // Its tables stay under about `max_bytes`.
  Sharing(Cluster& cluster, size_t max_bytes);

  void decide(const Chunk& chunk, DecisionListener& listener);

  // Executing a trace that the records pass needs no waiting between its steps, as they say what
  // each node will be given. This notes what to execute; false if they no longer hold the trace.
  bool plan_execution(const Trace& trace, Batch& batch);
  // Whether a check could pass one of the two executions, and fail the other.
  bool may_fail_a_check(const Mismatch& mismatch);
  Batcher& batcher() { return tables_->batcher; }
  Histories& histories() { return tables_->histories; }

 private:
  struct Tables {
    Tables(Cluster& cluster, const StepInterpreter& interpreter, size_t max_bytes);

    Histories histories;
    RecordedCluster recorded;
    Batcher batcher;
    GraphWalk walk;
  };

  void look_over_traces(const Chunk& chunk, Decisions& decisions);

  Cluster& cluster_;
  size_t max_bytes_;
  StepInterpreter interpreter_;
  std::unique_ptr<Tables> tables_;
  // Of the chunk's traces, those that are known to pass.
  std::vector<bool> has_passed_;
  SharedState state_;
  std::vector<HistoryId> path_;
};

}  // namespace met
