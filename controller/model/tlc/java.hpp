// Runs the programs in tla2tools.jar.
#pragma once

#include <functional>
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
};

// As an absolute path. `given` may be empty. Throws InputError or ControlError.
std::string find_tlc_jar(const std::string& given);

// Runs in the scratch folder, writes nowhere else, and returns the wait status. Java is killed if
// a sink throws or this process ends. Throws ControlError.
int run_java(const JavaJob& job, const Scratch& scratch);

}  // namespace met
