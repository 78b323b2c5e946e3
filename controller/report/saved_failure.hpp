// Failing traces as files that `run` replays.
#pragma once

#include <string>
#include <vector>

#include "cluster/verdict.hpp"
#include "trace/trace.hpp"

namespace met {

// Stands for the trace up to the failing step.
std::string failure_key(const Trace& trace, const Failure& failure);

// Writes the trace up to the failing step as `folder`/`stem`.trace.json. With no folder, it goes
// into the user's cache. Returns the path. Throws InputError.
std::string save_failure(const Trace& trace, const Failure& failure, const std::string& folder,
                         const std::string& stem);

// `overrides` are the values of --set.
std::string replay_command(const std::string& system_path,
                           const std::vector<std::string>& overrides,
                           const std::string& trace_path);

}  // namespace met
