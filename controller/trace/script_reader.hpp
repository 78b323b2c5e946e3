// The `.script` format of the original MET, described in docs/formats.md. This is the only part of
// the controller that knows a particular data type: the format spells out their states.
#pragma once

#include <memory>

#include "support/input_file.hpp"
#include "trace/trace.hpp"

namespace met {

std::unique_ptr<TraceSource> read_script(InputFile file);

// The state that a script's line stands for. Throws InputError, without a place.
Value script_state(std::string_view line, int nodes, bool is_list);

}  // namespace met
