// Shortest ways through a graph. A transition is named by its index in Graph::transitions.
#pragma once

#include <cstdint>
#include <vector>

#include "model/graph.hpp"

namespace met {

inline constexpr uint32_t kNoTransition = UINT32_MAX;

// The transitions into each state.
class Predecessors {
 public:
  explicit Predecessors(const Graph& graph);

  struct Arrival {
    uint32_t source = 0;
    uint32_t transition = 0;
  };
  // In order of transition. States are numbered breadth first, so the first arrival ends a
  // shortest path from state 0.
  [[nodiscard]] std::span<const Arrival> of(uint32_t state) const {
    return std::span(arrivals_).subspan(first_[state], first_[state + 1] - first_[state]);
  }

 private:
  std::vector<uint32_t> first_;
  std::vector<Arrival> arrivals_;
};

// By state, the first transition of a shortest way to an end; kNoTransition at an end, and where
// there is no way.
std::vector<uint32_t> ways_to_an_end(const Graph& graph, const Predecessors& predecessors);

}  // namespace met
