// `met-intercept run`, from its arguments to its exit status.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "model/model_options.hpp"

namespace met {

struct RunOptions {
  std::string system;
  std::vector<std::string> inputs;
  std::vector<std::string> overrides;
  std::string cover = "traces";
  ModelOptions model;
  bool every_trace = false;
  bool stepwise = false;
  bool keep_going = false;
  int64_t max_kept = 20;
  // 0 for one on each usable core.
  int64_t jobs = 0;
  int64_t memory_mb = 1024;
  std::string shard;
  std::optional<int64_t> budget_ns;
  bool resume = false;
  std::string checkpoint;
  std::string json;
  std::string junit;
  std::string out;
  std::string traffic;
};

// Throws InputError and ControlError.
int run_traces(const RunOptions& options);

}  // namespace met
