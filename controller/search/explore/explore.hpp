// `met-intercept explore`, from its arguments to its exit status.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "search/explore/scope.hpp"

namespace met {

struct ExploreOptions {
  std::string system;
  std::vector<std::string> overrides;
  ScopeOverrides scope;
  std::string strategy = "both";
  int64_t seed = 1;
  // Of all shards together; 0 for as many as the budget allows.
  int64_t samples = 0;
  std::optional<int64_t> budget_ns;
  std::optional<int64_t> shrink_budget_ns;
  bool every_trace = false;
  bool keep_going = false;
  int64_t max_kept = 20;
  // 0 for one on each usable core.
  int64_t jobs = 0;
  int64_t memory_mb = 1024;
  std::string shard;
  std::string json;
  std::string junit;
  std::string out;
  std::string final_states;
};

// Throws InputError and ControlError.
int explore(const ExploreOptions& options);

}  // namespace met
