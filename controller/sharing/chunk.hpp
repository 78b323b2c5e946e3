// The traces that one job decides at a time.
#pragma once

#include <memory>
#include <vector>

#include "model/graph.hpp"

namespace met {

// A graph whose every path is to be taken.
struct Paths {
  std::shared_ptr<const Graph> graph;
  // By state.
  std::vector<uint64_t> counts;
};

// Consecutive positions from one input, all with one number of nodes.
struct Chunk {
  uint64_t position = 0;
  uint64_t count = 0;
  size_t input = 0;
  // The index in its input, from 0, of the trace at `position + i` is `first + i * stride`.
  uint64_t first = 0;
  uint64_t stride = 1;
  int nodes = 0;
  bool may_share = true;
  // The first `count` of these, unless it is a range of a graph's paths.
  std::vector<Trace> traces;
  std::shared_ptr<const Paths> paths;
};

}  // namespace met
