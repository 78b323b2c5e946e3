// The files that `run` is given, opened.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "model/graph.hpp"
#include "model/model_options.hpp"
#include "sharing/chunk.hpp"
#include "support/hash.hpp"
#include "system/system.hpp"

namespace met {

struct Input {
  std::string name;
  // One of the two is set.
  std::unique_ptr<TraceSource> traces;
  std::shared_ptr<const Paths> paths;
  // A lone trace has nothing to share.
  bool is_single = false;
  // Of the content. For a pipe it is whole only once all has been read.
  std::shared_ptr<RunningDigest> digest;
  bool is_pipe = false;
  bool is_graph = false;
  bool is_specification = false;
};

struct InputOptions {
  bool cover_transitions = false;
  // Its `warn` takes all warnings about the inputs.
  ModelOptions model;
  // Where the run saves failures, or empty. Inside a folder of traces it is no input.
  std::string out_folder;
};

// A folder stands for the traces in it; see traces_in_folder. Throws InputError, and what
// open_model_input throws.
std::vector<Input> open_inputs(const std::vector<std::string>& paths, const System& system,
                               const InputOptions& options);

}  // namespace met
