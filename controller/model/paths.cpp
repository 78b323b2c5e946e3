// Counts the paths of a graph, and picks them out by number.
#include <algorithm>
#include <cassert>

#include "model/graph.hpp"

namespace met {
namespace {

// Each state stands before all that it leads to. States on or after a cycle are missing.
std::vector<uint32_t> topological_order(const Graph& graph) {
  std::vector<uint32_t> ways_in(graph.states.size());
  for (const Transition& transition : graph.transitions) ++ways_in[transition.target];
  std::vector<uint32_t> order;
  if (ways_in[0] == 0) order.push_back(0);
  for (size_t next = 0; next < order.size(); ++next) {
    for (const Transition& transition : graph.transitions_from(order[next])) {
      if (--ways_in[transition.target] == 0) order.push_back(transition.target);
    }
  }
  return order;
}

bool lacks_number(const Step& step) {
  const auto* request = std::get_if<Request>(step.event);
  return request != nullptr && request->number == 0;
}

// Holds the events that are one trace's own, and keeps alive what it shares with the graph.
struct NumberedRequests {
  std::shared_ptr<const TraceStorage> shared;
  TraceStorage own;
};

void number_requests(Trace& trace) {
  const auto numbered = std::make_shared<NumberedRequests>();
  numbered->shared = trace.storage;
  int count = 0;
  for (Step& step : trace.steps) {
    if (!std::holds_alternative<Request>(*step.event)) continue;
    ++count;
    if (!lacks_number(step)) continue;
    Request request = std::get<Request>(*step.event);
    request.number = count;
    step.event = numbered->own.add(std::move(request));
  }
  trace.storage = {numbered, &numbered->own};
}

}  // namespace

bool has_cycle(const Graph& graph) {
  return topological_order(graph).size() != graph.states.size();
}

std::optional<std::vector<uint64_t>> count_paths(const Graph& graph) {
  std::vector<uint32_t> order = topological_order(graph);
  if (order.size() != graph.states.size()) return std::nullopt;
  std::ranges::reverse(order);
  std::vector<uint64_t> paths(order.size());
  for (const uint32_t state : order) {
    if (graph.transitions_from(state).empty()) paths[state] = 1;
    for (const Transition& transition : graph.transitions_from(state)) {
      if (__builtin_add_overflow(paths[state], paths[transition.target], &paths[state])) {
        return std::nullopt;
      }
    }
  }
  return paths;
}

Trace trace_along(const Graph& graph, std::span<const uint32_t> path) {
  Trace trace{.nodes = graph.nodes, .storage = graph.storage};
  trace.steps.reserve(path.size());
  for (const uint32_t index : path) {
    const Transition& transition = graph.transitions[index];
    trace.steps.push_back({graph.events[transition.event], graph.states[transition.target]});
  }
  if (std::ranges::any_of(trace.steps, lacks_number)) number_requests(trace);
  return trace;
}

Trace trace_at(const Graph& graph, const std::vector<uint64_t>& paths, uint64_t index) {
  assert(index < paths[0]);
  std::vector<uint32_t> path;
  for (uint32_t state = 0; !graph.transitions_from(state).empty();) {
    uint32_t taken = graph.first_transition[state];
    while (index >= paths[graph.transitions[taken].target]) {
      index -= paths[graph.transitions[taken++].target];
    }
    path.push_back(taken);
    state = graph.transitions[taken].target;
  }
  return trace_along(graph, path);
}

}  // namespace met
