// JSON text to and from values.
#pragma once

#include <string>
#include <string_view>

#include "trace/value.hpp"

namespace met {

// Far above any real state, and far below what would overflow the stack.
inline constexpr int kMaxNesting = 200;
// In one document. A value takes some 25 times the bytes of its shortest text.
inline constexpr size_t kMaxValues = 10'000'000;

// Takes comments and trailing commas. An integer beyond 64 signed bits becomes its digits.
// Throws InputError, starting "ORIGIN:LINE: ", also for a repeated key.
Value parse_json(std::string_view text, const std::string& origin);

// On one line. Bytes that are not UTF-8 become U+FFFD.
std::string to_json(const Value& value);

// With keys sorted, so that equal values give equal text.
std::string to_canonical_json(const Value& value);

// On one line, with a space after each comma and colon.
std::string to_spaced_json(const Value& value);

// For files that people read: a container stands on one line where it fits. Ends in a newline.
std::string to_pretty_json(const Value& value);

// A string as it is, and anything else as JSON.
std::string to_plain_text(const Value& value);

}  // namespace met
