#pragma once

#include <string>

#include "report/report.hpp"

namespace met {

// A sequence diagram. Its arrows are level, so each stands where its message is delivered.
std::string mermaid_diagram(const Report& report);

}  // namespace met
