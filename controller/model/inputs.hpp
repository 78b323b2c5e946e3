// The one way in for graphs, specifications and other tools' traces.
#pragma once

#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

#include "model/graph.hpp"
#include "model/model_options.hpp"
#include "support/input_file.hpp"
#include "trace/trace.hpp"

namespace met {

// The "model" section of a system file, described in docs/model-formats.md.
struct ModelSection {
  // Null where the file has none.
  Value value;
  std::string origin;
  // An object, for the names that the model does not have.
  Value variables;
};

// TLC found a flaw in the specification itself, so there is no graph to test with.
class SpecificationFailed : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

using ModelInput = std::variant<Graph, std::vector<Trace>>;

// Consumes nothing. True for a graph, a .tla file, ITF, TLC's JSON and dot dumps, and TLC's printed
// output. False for .trace.json and .script files.
bool is_model_input(InputFile& file);

// Consumes nothing. Whether TLC would be run on it.
bool is_specification(InputFile& file);

// A specification is checked first, unless its graph is in the cache. Throws InputError,
// ControlError if TLC cannot be run or stops half way, and SpecificationFailed.
ModelInput open_model_input(InputFile& file, const ModelOptions& options,
                            const ModelSection& section);

}  // namespace met
