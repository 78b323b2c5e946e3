// A session as files that `run` replays.
#pragma once

#include <string>

#include "debugger/context.hpp"

namespace met {

// Writes the history as a trace, and under `wrap` a system file beside it. Unless it is `bare` or
// has failed, the trace expects the replies and last states that a fresh start gives again. Tells
// what it did. Throws InputError.
void save_session(DebugContext& context, std::string path, bool is_bare);

}  // namespace met
