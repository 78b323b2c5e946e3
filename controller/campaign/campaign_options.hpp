// The options that `run` and `explore` both take.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "support/dates.hpp"

namespace met {

struct System;

struct CampaignOptions {
  // Throws InputError for mistakes in the sections of the system file that other commands read.
  std::function<void(const System&)> check_sections = [](const System& /*system*/) {};
  std::string system;
  std::vector<std::string> overrides;
  std::optional<Date> start_time;
  bool every_trace = false;
  bool keep_going = false;
  bool strict = false;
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
