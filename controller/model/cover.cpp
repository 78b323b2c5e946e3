// Covers the transitions greedily: each trace goes the shortest way to the first one that is still
// unused, and from there takes further unused ones wherever it can.
#include <algorithm>

#include "model/graph.hpp"
#include "model/routes.hpp"

namespace met {
namespace {

// With cycles one trace could take most of the graph, and its failure would be of no use to read.
constexpr size_t kMostStepsByChoice = 1000;

class TransitionCover final : public TraceSource {
 public:
  explicit TransitionCover(std::shared_ptr<const Graph> graph)
      : graph_(std::move(graph)),
        predecessors_(*graph_),
        ways_to_an_end_(ways_to_an_end(*graph_, predecessors_)),
        used_(graph_->transitions.size()),
        departures_tried_(graph_->states.size()),
        detours_tried_(graph_->states.size()) {}

  bool next(Trace& trace) override {
    while (state_ < graph_->states.size() && unused_departure(state_) == kNoTransition) ++state_;
    if (state_ == graph_->states.size()) return false;
    path_.clear();
    const uint32_t wanted = unused_departure(state_);
    take(wanted);
    take_back_to_start(state_);
    std::ranges::reverse(path_);
    take_on_to_an_end(graph_->transitions[wanted].target);
    trace = trace_along(*graph_, path_);
    return true;
  }

  [[nodiscard]] std::optional<double> fraction_read() const override {
    return used_.empty() ? 1 : static_cast<double>(used_count_) / static_cast<double>(used_.size());
  }

 private:
  void take(uint32_t transition) {
    path_.push_back(transition);
    used_count_ += used_[transition] ? 0 : 1;
    used_[transition] = true;
  }

  uint32_t unused_departure(uint32_t state) {
    const uint32_t first = graph_->first_transition[state];
    uint32_t& tried = departures_tried_[state];
    while (tried < graph_->transitions_from(state).size()) {
      if (!used_[first + tried]) return first + tried;
      ++tried;
    }
    return kNoTransition;
  }

  // A transition that is used already, but leads to a state where one is not.
  uint32_t detour(uint32_t state) {
    const auto departures = graph_->transitions_from(state);
    uint32_t& tried = detours_tried_[state];
    for (; tried < departures.size(); ++tried) {
      if (unused_departure(departures[tried].target) != kNoTransition) {
        return graph_->first_transition[state] + tried;
      }
    }
    return kNoTransition;
  }

  void take_back_to_start(uint32_t state) {
    while (state != 0) {
      const Predecessors::Arrival arrival = predecessors_.of(state).front();
      take(arrival.transition);
      state = arrival.source;
    }
  }

  void take_on_to_an_end(uint32_t state) {
    for (size_t steps = 0;; ++steps) {
      uint32_t next = kNoTransition;
      if (steps < kMostStepsByChoice) {
        next = unused_departure(state);
        if (next == kNoTransition) next = detour(state);
      }
      if (next == kNoTransition) next = ways_to_an_end_[state];
      if (next == kNoTransition) return;
      take(next);
      state = graph_->transitions[next].target;
    }
  }

  std::shared_ptr<const Graph> graph_;
  Predecessors predecessors_;
  std::vector<uint32_t> ways_to_an_end_;
  std::vector<bool> used_;
  size_t used_count_ = 0;
  // By state, how many of its transitions need no second look.
  std::vector<uint32_t> departures_tried_;
  std::vector<uint32_t> detours_tried_;
  // All transitions from earlier states are used.
  uint32_t state_ = 0;
  std::vector<uint32_t> path_;
};

}  // namespace

std::unique_ptr<TraceSource> cover_transitions(std::shared_ptr<const Graph> graph) {
  return std::make_unique<TransitionCover>(std::move(graph));
}

}  // namespace met
