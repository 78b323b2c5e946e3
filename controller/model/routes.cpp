#include "model/routes.hpp"

#include <numeric>

namespace met {

Predecessors::Predecessors(const Graph& graph)
    : first_(graph.states.size() + 1), arrivals_(graph.transitions.size()) {
  for (const Transition& transition : graph.transitions) ++first_[transition.target + 1];
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  std::vector<uint32_t> next = first_;
  for (uint32_t state = 0; state < graph.states.size(); ++state) {
    for (uint32_t i = graph.first_transition[state]; i < graph.first_transition[state + 1]; ++i) {
      arrivals_[next[graph.transitions[i].target]++] = {.source = state, .transition = i};
    }
  }
}

std::vector<uint32_t> ways_to_an_end(const Graph& graph, const Predecessors& predecessors) {
  std::vector<uint32_t> ways(graph.states.size(), kNoTransition);
  std::vector<uint32_t> queue;
  for (uint32_t state = 0; state < graph.states.size(); ++state) {
    if (graph.transitions_from(state).empty()) queue.push_back(state);
  }
  for (size_t next = 0; next < queue.size(); ++next) {
    for (const auto& [source, transition] : predecessors.of(queue[next])) {
      if (ways[source] != kNoTransition) continue;
      ways[source] = transition;
      queue.push_back(source);
    }
  }
  return ways;
}

}  // namespace met
