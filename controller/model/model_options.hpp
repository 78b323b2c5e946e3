#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "support/errors.hpp"

namespace met {

// The deadline came while TLC was at work.
class BudgetRanOut : public InputError {
 public:
  using InputError::InputError;
};

// How to check a specification.
struct ModelOptions {
  // Takes a safe line about something that was asked for and has no effect, or that TLC warns of.
  std::function<void(const std::string&)> warn = [](const std::string& /*warning*/) {};
  // TLC is stopped then, with BudgetRanOut.
  std::optional<std::chrono::steady_clock::time_point> deadline;
  // Each is NAME=VALUE.
  std::vector<std::string> constants;
  // TLC's configuration. If empty, the .cfg beside the specification, where there is one.
  std::string config;
  // If empty, $TLA2TOOLS_JAR, or else tla2tools.jar beside the program.
  std::string tlc_jar;
  // 0 for one on each usable core.
  int64_t workers = 0;
  // Takes the lines that the specification prints. May be empty.
  std::function<void(const std::string&)> tell;
  // Takes a line about once a second while TLC runs. May be empty.
  std::function<void(const std::string&)> progress;
};

}  // namespace met
