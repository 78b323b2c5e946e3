#include "sharing/sharing.hpp"

#include <algorithm>

namespace met {

Sharing::Tables::Tables(Cluster& cluster, Judge& judge, StepInterpreter& interpreter,
                        size_t max_bytes)
    : histories(cluster.node_count()),
      recorded(cluster, judge, histories, interpreter,
               RecordedCluster::Follows::kStatesAndMessages),
      batcher(cluster, histories, interpreter, max_bytes),
      walk(histories, recorded, max_bytes / 2) {}

Sharing::Sharing(Cluster& cluster, Judge& judge, size_t max_bytes)
    : cluster_(cluster),
      judge_(judge),
      max_bytes_(max_bytes),
      interpreter_(cluster),
      tables_(std::make_unique<Tables>(cluster, judge, interpreter_, max_bytes)) {}

void Sharing::look_over_traces(const Chunk& chunk, Decisions& decisions) {
  RecordedCluster& recorded = tables_->recorded;
  for (uint64_t offset = decisions.end(); offset < chunk.count; ++offset) {
    const Trace& trace = chunk.traces[offset];
    Followed followed = Followed::kOnward;
    if (!has_passed_[offset]) {
      recorded.counter().drop();
      recorded.use(trace.storage);
      recorded.start(state_);
      for (size_t i = 0; i < trace.steps.size() && followed == Followed::kOnward; ++i) {
        followed = recorded.follow(state_, trace.steps[i]);
      }
      if (state_.is_guess) followed = Followed::kBlocked;
      has_passed_[offset] = followed == Followed::kOnward;
      if (followed == Followed::kOnward) recorded.counter().keep();
    }
    if (!decisions.add(offset, 1, followed, trace.steps.size())) return;
    if (tables_->histories.wanted_count() >= kMaxWanted) return;
  }
}

bool Sharing::plan_execution(const Trace& trace, Batch& batch) {
  RecordedCluster& recorded = tables_->recorded;
  recorded.use(trace.storage);
  recorded.start(state_);
  recorded.counter().drop();
  for (auto& own : batch) own.emplace_back();
  for (const Step& step : trace.steps) {
    if (recorded.follow(state_, step) != Followed::kOnward || state_.is_guess) return false;
    for (size_t i = 0; step.expected != nullptr && i < batch.size(); ++i) {
      const auto& states = step.expected->states;
      if (!step.expected->converged && (i >= states.size() || states[i] == nullptr)) continue;
      tables_->histories.path_of(state_.histories[i], path_);
      batch[i].back().inspections.set(path_.size());
    }
  }
  for (size_t i = 0; i < batch.size(); ++i) batch[i].back().leaf = state_.histories[i];
  return true;
}

bool Sharing::may_fail_a_check(const Mismatch& mismatch) {
  const RecordedCluster& recorded = tables_->recorded;
  if (mismatch.in_inspection) return recorded.has_checked_a_state();
  Histories& histories = tables_->histories;
  const History history = histories[mismatch.history];
  const Outcome later = interpreter_.interpret(histories, mismatch.history, mismatch.later);
  const Outcome& earlier = histories.outcomes[history.outcome];
  return later.kind != earlier.kind || later.refused != earlier.refused ||
         (later.reply != earlier.reply && recorded.has_checked_reply_to(history.input)) ||
         !std::ranges::is_permutation(later.sent, earlier.sent, {}, &Envelope::link,
                                      &Envelope::link);
}

// Those on a connection that a node has since turned out not to serve.
bool Sharing::has_outdated_inspections() {
  int count = 0;
  for (int node = 1; node <= cluster_.node_count(); ++node) {
    count += cluster_.inspects_as_client(node) ? 1 : 0;
  }
  return std::exchange(nodes_inspected_as_client_, count) != count;
}

void Sharing::decide(const Chunk& chunk, DecisionListener& listener) {
  if (!chunk.paths) has_passed_.assign(chunk.count, false);
  bool has_moved = true;
  for (uint64_t offset = 0; offset < chunk.count && listener.wants(offset);) {
    // Only once a trace has been decided, or the one that needs most would never be. Tables double
    // as they grow, so half of their share is the most that they may have before they do.
    if (has_outdated_inspections() || (has_moved && tables_->histories.bytes() > max_bytes_ / 4)) {
      tables_.reset();
      tables_ = std::make_unique<Tables>(cluster_, judge_, interpreter_, max_bytes_);
    }
    Decisions decisions(offset);
    chunk.paths ? tables_->walk.look(chunk, decisions) : look_over_traces(chunk, decisions);
    decisions.tell(listener);
    has_moved = decisions.end() != offset;
    offset = decisions.end();
    if (!has_moved && tables_->batcher.is_full()) {
      cluster_.warn(
          "the nodes write too much for --memory to hold, so traces are executed in full");
      return listener.undecided(offset, chunk.count - offset, 0);
    }
    if (tables_->batcher.is_full()) continue;
    listener.executed(tables_->batcher.execute_wanted([&] { return listener.wants(offset); }));
  }
}

}  // namespace met
