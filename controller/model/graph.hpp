// The states and transitions of a model, whose paths are its traces.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "support/input_file.hpp"
#include "trace/trace.hpp"

namespace met {

// Of a graph's transitions, and of its states. So many transitions take 4 GB.
inline constexpr uint32_t kMaxGraphCount = 500'000'000;

struct Transition {
  // An index of Graph::events.
  uint32_t event = 0;
  uint32_t target = 0;
  friend auto operator<=>(const Transition&, const Transition&) = default;
};

// A trace is a path from state 0 to a state with no transition. Several initial states hang under
// state 0 by Check events. Every state can be reached, and numbers go breadth first, so they depend
// on the model alone and not on the order in which TLC found things.
struct Graph {
  // 0 leaves the number to the system file.
  int nodes = 0;
  std::shared_ptr<const TraceStorage> storage;
  // All different. A request has the number 0 where the model gives it none; the functions below
  // that make traces number those.
  std::vector<const Event*> events;
  // By state, never null. Equal expectations have one address, and so have equal values in them.
  std::vector<const Expectation*> states;
  // By state, and one more entry: where its transitions start.
  std::vector<uint32_t> first_transition;
  std::vector<Transition> transitions;

  [[nodiscard]] std::span<const Transition> transitions_from(uint32_t state) const {
    return std::span(transitions)
        .subspan(first_transition[state], first_transition[state + 1] - first_transition[state]);
  }
};

// The file format is in docs/model-formats.md. Reading and writing throw InputError.
bool is_graph_file(InputFile& file);
Graph read_graph(InputFile& file);
void write_graph(const Graph& graph, const std::string& path);

// By state, the number of paths from it to an end. Nothing if the graph has a cycle or a count
// does not fit; has_cycle tells which.
std::optional<std::vector<uint64_t>> count_paths(const Graph& graph);
bool has_cycle(const Graph& graph);

// The trace of a path from state 0, given as indices of Graph::transitions.
Trace trace_along(const Graph& graph, std::span<const uint32_t> path);

// Traces count from 0, in depth-first order of transitions. Requires index < paths[0].
Trace trace_at(const Graph& graph, const std::vector<uint64_t>& paths, uint64_t index);

// Few traces that together take every transition. Each goes on to an end where one can be reached.
std::unique_ptr<TraceSource> cover_transitions(std::shared_ptr<const Graph> graph);

}  // namespace met
