// All that `met-intercept model` does.
#pragma once

#include <string>

#include "model/model_options.hpp"

namespace met {

struct ModelRunOptions {
  std::string specification;
  ModelOptions model;
  bool check_only = false;
  // Whether a warning gives status 3.
  bool strict = false;
  // Each is a path, or empty.
  std::string graph;
  std::string json;
  std::string out;
};

struct ModelReport {
  // The exit status.
  int status = 0;
  std::string text;
};

// Writes the files that the options ask for. Throws InputError and ControlError.
ModelReport run_model(const ModelRunOptions& options);

}  // namespace met
