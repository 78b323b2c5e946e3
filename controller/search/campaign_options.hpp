// The options that `run` and `explore` both take.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace met {

struct CampaignOptions {
  std::string system;
  std::vector<std::string> overrides;
  bool every_trace = false;
  bool keep_going = false;
  int64_t max_kept = 20;
  // 0 for one on each usable core.
  int64_t jobs = 0;
  int64_t memory_mb = 1024;
  std::string shard;
  std::optional<int64_t> budget_ns;
  std::string json;
  std::string junit;
  std::string out;
};

}  // namespace met
