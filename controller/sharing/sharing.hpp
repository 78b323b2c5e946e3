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

// Takes turns at two things: it follows the traces through the records as far as those reach, and
// it executes the histories that were missing. It tells a listener of each trace, in order.
//
// It is for one job and one cluster, which must outlive it, as must the judge.
class Sharing {
 public:
  // Its tables stay under about `max_bytes`.
  Sharing(Cluster& cluster, Judge& judge, size_t max_bytes);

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
    Tables(Cluster& cluster, Judge& judge, StepInterpreter& interpreter, size_t max_bytes);

    Histories histories;
    RecordedCluster recorded;
    Batcher batcher;
    GraphWalk walk;
  };

  [[nodiscard]] bool has_outdated_inspections();
  // Takes over what was followed of `previous`, which may be null, as far as the two start alike.
  Followed follow_trace(const Trace& trace, const Trace* previous);
  void look_over_traces(const Chunk& chunk, Decisions& decisions);

  Cluster& cluster_;
  Judge& judge_;
  size_t max_bytes_;
  StepInterpreter interpreter_;
  std::unique_ptr<Tables> tables_;
  // Of the chunk's traces, those that are known to pass.
  std::vector<bool> has_passed_;
  int nodes_inspected_as_client_ = 0;
  // Of the last trace that was followed: where it was after each number of steps, from 0.
  struct Reached {
    SharedState state;
    size_t mark = 0;
  };
  std::vector<Reached> reached_;
  size_t steps_followed_ = 0;
  SharedState state_;
  std::vector<HistoryId> path_;
};

}  // namespace met
