// Small things about text that messages need.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace met {

std::string_view trimmed(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);
std::string joined(const std::vector<std::string>& parts, std::string_view separator);

// The whole text as a decimal integer.
std::optional<int64_t> parse_integer(std::string_view text);
// The same with no sign and no leading zero, so that two keys never name one thing.
std::optional<int64_t> parse_index(std::string_view text);

// "250ms", "1.5s", "2m" or "1h", in nanoseconds; also "ns" and "us". At most 100000h.
std::optional<int64_t> parse_duration(std::string_view text);
// Exact: parse_duration gives the same number back.
std::string format_duration(int64_t duration_ns);

// 1234567 as "1,234,567".
std::string with_commas(uint64_t number);
// "1 trace", "4,080 traces".
std::string counted(uint64_t number, std::string_view noun);

// Of the character that `bytes` starts with; 0 if that is not UTF-8.
size_t utf8_length(std::string_view bytes);

// Safe for a terminal: control codes and broken UTF-8 are escaped, and long text is cut.
std::string printable(std::string_view bytes, size_t max_bytes = 200);

// With a "#" for each run of digits.
std::string without_numbers(std::string_view text);

// As one word for a POSIX shell.
std::string shell_quoted(std::string_view word);

// Splits at white space; quotes group, and in double quotes \n, \r, \t, \" and \\ are escapes.
// Nothing if a quote is left open.
std::optional<std::vector<std::string>> split_words(std::string_view text);

// `Did you mean "x"?` for a near miss, else a list of what is known.
std::string suggestion(std::string_view mistake, const std::vector<std::string>& known);

}  // namespace met
