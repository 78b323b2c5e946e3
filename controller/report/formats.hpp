// Chooses among the ways to draw a report.
#pragma once

#include <string>
#include <vector>

#include "report/report.hpp"

namespace met {

inline const std::vector<std::string> kReportFormats{"html", "svg", "mermaid", "text"};

// By the file's extension. Throws InputError for one that tells no format.
std::string format_for(const std::string& path);

std::string draw(const Report& report, const std::string& format, bool colour = false);

// Throws InputError.
void write_report(const Report& report, const std::string& path);

}  // namespace met
