#pragma once

#include "model/graph.hpp"
#include "model/model_options.hpp"

namespace met {

// The graph of a specification, from the user's cache or else from TLC, with the same warnings
// either way. Throws as open_model_input does.
Graph cached_graph(InputFile& specification, const ModelOptions& options);

}  // namespace met
