// Decides a chunk's traces from shared histories, executing only what is not known yet.
#pragma once

#include <memory>
#include <vector>

#include "search/batch.hpp"
#include "search/findings.hpp"
#include "search/graph_walk.hpp"
#include "search/guard.hpp"
#include "search/workload.hpp"

namespace met {

// For one job and one cluster, which must outlive it.
class Sharing {
 public:
  // Its tables stay under about `max_bytes`.
  Sharing(Cluster& cluster, size_t max_bytes);

  void decide(const Chunk& chunk, Judge& judge);

  // Executing a trace that the records pass needs no waiting between its steps, as they say what
  // each node will be given. This notes what to execute; false if they no longer hold the trace.
  bool plan_execution(const Trace& trace, Errands& errands);
  // Whether a check could pass one of the two executions, and fail the other.
  bool may_fail_a_check(const Mismatch& mismatch);
  Batcher& batcher() { return tables_->batcher; }
  Histories& histories() { return tables_->histories; }

 private:
  struct Tables {
    Tables(Cluster& cluster, const Wiring& wiring, size_t max_bytes);

    Histories histories;
    Follower follower;
    Batcher batcher;
    GraphWalk walk;
  };

  void look_over_traces(const Chunk& chunk, Findings& findings);

  Cluster& cluster_;
  size_t max_bytes_;
  Wiring wiring_;
  std::unique_ptr<Tables> tables_;
  // Of the chunk's traces, those that are known to pass.
  std::vector<bool> has_passed_;
  SharedState state_;
  std::vector<HistoryId> path_;
};

}  // namespace met
