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
};

struct InputOptions {
  bool cover_transitions = false;
  ModelOptions model;
};

// A folder stands for the *.trace.json in it. Throws InputError, and what open_model_input throws.
std::vector<Input> open_inputs(const std::vector<std::string>& paths, const System& system,
                               const InputOptions& options);

}  // namespace met
