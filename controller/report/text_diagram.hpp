#pragma once

#include <string>

#include "report/report.hpp"

namespace met {

// For a terminal: a column for each node and a line for each row, in ASCII apart from payloads.
std::string text_diagram(const Report& report, bool colour);

}  // namespace met
