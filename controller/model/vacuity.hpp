// Whether a graph checks anything at all.
#pragma once

#include <string>

#include "model/graph.hpp"
#include "model/model_options.hpp"

namespace met {

// Throws InputError for a graph that any system would pass. Warns if it compares no states.
void require_something_to_check(const Graph& graph, const std::string& origin,
                                const ModelOptions& options);

}  // namespace met
