// The space-time diagram: a lane for each node, with time going down.
#pragma once

#include <string>

#include "report/report.hpp"

namespace met {

// A whole file, with its own style.
std::string svg_diagram(const Report& report);

// Two elements for a page that has the style, so that the names stay in view over the rest.
struct SvgParts {
  std::string lane_names;
  std::string body;
};
SvgParts svg_parts(const Report& report);

}  // namespace met
