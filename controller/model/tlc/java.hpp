// Runs the programs in tla2tools.jar.
#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "node/scratch.hpp"

namespace met {

using LineSink = std::function<void(std::string_view line)>;

// A file that the program can open to write to `side_output`.
inline constexpr const char* kSideOutputPath = "/proc/self/fd/3";

struct JavaJob {
  std::string jar;
  // The class, and its arguments.
  std::vector<std::string> arguments;
  // Standard output and standard error.
  LineSink output;
  LineSink side_output;
  // Called about once a second, if it is not empty.
  std::function<void()> tick;
  std::optional<std::chrono::steady_clock::time_point> deadline;
};

// As an absolute path. `given` may be empty. Throws InputError or ControlError.
std::string find_tlc_jar(const std::string& given);

// Runs in the scratch folder, which is on its class path, writes nowhere else, and returns the
// wait status. Java is killed if a sink throws, the deadline comes or this process ends. Throws
// ControlError and BudgetRanOut.
int run_java(const JavaJob& job, const Scratch& scratch);

}  // namespace met
