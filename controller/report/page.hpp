#pragma once

#include <string>

#include "report/report.hpp"

namespace met {

// One HTML file that loads nothing.
std::string html_page(const Report& report);

}  // namespace met
