// Text of several lines from a node, a file or an error, made safe for a terminal.
#pragma once

#include <string>
#include <string_view>

namespace met {

// Escapes all control codes but the newlines.
std::string safe_lines(std::string_view bytes);

// The last `count` lines, each after `prefix` and cut if it is long.
std::string last_lines(std::string_view bytes, size_t count, const std::string& prefix);

}  // namespace met
