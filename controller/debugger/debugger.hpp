// The prompt, as docs/debugger.md describes it. It reads standard input until `quit` or the end.
// Both return the exit status, and throw InputError or ControlError if the nodes cannot start.
#pragma once

#include <string>
#include <vector>

#include "system/wrapped.hpp"
#include "trace/trace.hpp"

namespace met {

// `overrides` are the values of --set. `trace` may have no steps.
int debug_system(const System& system, const std::vector<std::string>& overrides, Trace trace);

int debug_wrapped(const WrapOptions& options);

// The commands, under the titles of their groups.
std::string prompt_help();

}  // namespace met
