#include "sharing/graph_walk.hpp"

#include <algorithm>
#include <utility>

namespace met {
namespace {

// Below a state with fewer paths, following them is quicker than a look in a large table.
constexpr uint64_t kMinPathsToRemember = 3;
constexpr size_t kFirstSlots = 4096;

// A large graph is far beyond the caches, and waiting for it is most of a walk's time.
void prefetch_below(const Paths& paths, uint32_t state) {
  const Graph& graph = *paths.graph;
  for (const Transition& transition : graph.transitions_from(state)) {
    __builtin_prefetch(&paths.counts[transition.target]);
    __builtin_prefetch(static_cast<const void*>(&graph.states[transition.target]));
    __builtin_prefetch(&graph.first_transition[transition.target]);
  }
}

}  // namespace

bool GraphWalk::is_proven(const Digest& digest) const {
  return !proven_.empty() && proven_[digest.low & (proven_.size() - 1)] == digest;
}

void GraphWalk::remember_proven(const Digest& digest) {
  if (proven_.empty()) proven_.resize(kFirstSlots);
  // The old table and the new exist together for a moment.
  if (++remembered_ > proven_.size() / 2 && proven_.size() * 3 <= max_slots_) {
    std::vector<Digest> larger(proven_.size() * 2);
    for (const Digest& each : proven_) {
      if (each != Digest()) larger[each.low & (larger.size() - 1)] = each;
    }
    proven_.swap(larger);
  }
  proven_[digest.low & (proven_.size() - 1)] = digest;
}

bool GraphWalk::take_transition(const Chunk& chunk, Decisions& decisions) {
  if (frames_.size() == depth_ + 1) frames_.emplace_back();
  const Graph& graph = *paths_->graph;
  Frame& from = frames_[depth_];
  Frame& to = frames_[depth_ + 1];
  const Transition transition = graph.transitions[from.transition++];
  const uint64_t below = paths_->counts[transition.target];
  const uint64_t first = std::exchange(from.path, from.path + below);

  const uint64_t start = std::max(first, chunk.first + decisions.end());
  const uint64_t end = std::min(first + below, chunk.first + chunk.count);
  if (first >= chunk.first + chunk.count) return false;
  // What was decided by an earlier look or another job is not known to pass.
  if (start != first || end != first + below) from.is_proven = false;
  if (start >= end) return true;

  Counter& counter = recorded_.counter();
  const size_t mark = counter.mark();

  __builtin_prefetch(graph.transitions.data() + graph.first_transition[transition.target]);
  if (from.transition == graph.first_transition[from.state + 1]) {
    // Nothing else starts from there.
    std::swap(to.shared, from.shared);
  } else {
    to.shared = from.shared;
  }
  Followed followed = recorded_.follow(to.shared, {graph.events[transition.event]});
  to.digest = {};
  if (followed == Followed::kOnward && below >= kMinPathsToRemember && !to.shared.is_guess) {
    to.digest = recorded_.digest_of(
        to.shared, (uint64_t{transition.target} * 2) + (recorded_.order_matters() ? 1 : 0));
  }
  // The judge has passed that very state, with these histories and messages, and all below it.
  const bool has_merged = to.digest != Digest() && is_proven(to.digest);
  if (followed == Followed::kOnward && !has_merged) {
    followed = recorded_.check(to.shared, *graph.states[transition.target]);
  }
  // The first path through it has counted it.
  if (start != first) counter.drop(mark);
  if (followed == Followed::kOnward && !has_merged &&
      !graph.transitions_from(transition.target).empty()) {
    if (to.shared.is_guess) to.digest = {};
    prefetch_below(*paths_, transition.target);
    to.state = transition.target;
    to.transition = graph.first_transition[to.state];
    to.path = first;
    to.is_proven = true;
    to.mark_before = mark;
    to.mark = counter.mark();
    ++depth_;
    return true;
  }

  if (to.shared.is_guess) followed = Followed::kBlocked;
  if (followed != Followed::kOnward) {
    from.is_proven = false;
    counter.drop(mark);
  } else if (start == chunk.first + decisions.end()) {
    counter.keep();
  }
  return decisions.add(start - chunk.first, end - start, followed, depth_ + 1) &&
         histories_.wanted_count() < kMaxWanted;
}

void GraphWalk::look(const Chunk& chunk, Decisions& decisions) {
  recorded_.counter().drop();
  walk(chunk, decisions);
  // What lies beyond the first open path is counted when a later look comes to it.
  recorded_.counter().drop();
}

void GraphWalk::walk(const Chunk& chunk, Decisions& decisions) {
  if (paths_ != chunk.paths) proven_.clear();
  paths_ = chunk.paths;
  const Graph& graph = *paths_->graph;
  recorded_.use(graph.storage);
  frames_.resize(std::max<size_t>(frames_.size(), 1));
  frames_[0] = {.transition = graph.first_transition[0]};
  recorded_.start(frames_[0].shared);
  depth_ = 0;
  const bool order_mattered = recorded_.order_matters();
  for (;;) {
    const Frame& frame = frames_[depth_];
    if (frame.transition < graph.first_transition[frame.state + 1]) {
      if (!take_transition(chunk, decisions)) return;
    } else if (depth_ == 0) {
      return;
    } else {
      if (frame.is_proven && frame.digest != Digest() &&
          order_mattered == recorded_.order_matters()) {
        remember_proven(frame.digest);
        // No later look goes below it.
        recorded_.counter().keep(frame.mark);
      }
      if (!frame.is_proven) recorded_.counter().drop(frame.mark_before);
      frames_[--depth_].is_proven &= frame.is_proven;
    }
  }
}

}  // namespace met
