#pragma once

#include "report/report.hpp"

namespace met {

// What page/page.js shows beside the diagram. States come as lines of text, since a script would
// round their large integers.
Value page_data(const Report& report);

}  // namespace met
