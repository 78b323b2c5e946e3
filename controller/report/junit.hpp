// A result as JUnit XML, described in docs/ci.md. An empty path writes nothing.
#pragma once

#include <string>

#include "report/result.hpp"

namespace met {

// `subject` says what was tested, such as the system file. Throws InputError.
void write_junit(const Result& result, const std::string& path, const std::string& subject);

}  // namespace met
