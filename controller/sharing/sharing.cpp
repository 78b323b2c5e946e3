#include "sharing/sharing.hpp"

#include <algorithm>
#include <utility>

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

Followed Sharing::follow_trace(const Trace& trace, const Trace* previous) {
  RecordedCluster& recorded = tables_->recorded;
  Counter& counter = recorded.counter();
  reached_.resize(
      std::max(reached_.size(), std::min<size_t>(trace.steps.size(), kMaxSharedSteps) + 1));
  size_t step = 0;
  if (previous != nullptr && previous->storage == trace.storage) {
    const size_t most = std::min(steps_followed_, trace.steps.size());
    while (step < most && trace.steps[step].event == previous->steps[step].event &&
           trace.steps[step].expected == previous->steps[step].expected) {
      ++step;
    }
  } else {
    counter.drop();
    recorded.use(trace.storage);
    recorded.start(reached_[0].state);
    reached_[0].mark = counter.mark();
  }
  counter.drop(reached_[step].mark);
  state_ = reached_[step].state;
  Followed followed = Followed::kOnward;
  for (steps_followed_ = step; step < trace.steps.size() && followed == Followed::kOnward;) {
    followed = recorded.follow(state_, trace.steps[step++]);
    // The next trace will hardly have the last step too.
    if (followed != Followed::kOnward || step == trace.steps.size() || step > kMaxSharedSteps)
      continue;
    reached_[step].state = state_;
    reached_[step].mark = counter.mark();
    steps_followed_ = step;
  }
  return state_.is_guess ? Followed::kBlocked : followed;
}

void Sharing::look_over_traces(const Chunk& chunk, Decisions& decisions) {
  const Trace* previous = nullptr;
  for (uint64_t offset = decisions.end(); offset < chunk.count; ++offset) {
    const Trace& trace = chunk.traces[offset];
    Followed followed = Followed::kOnward;
    if (!has_passed_[offset]) {
      followed = follow_trace(trace, std::exchange(previous, &trace));
      has_passed_[offset] = followed == Followed::kOnward;
      if (followed == Followed::kOnward) judge_.counter().keep_copy();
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
