#include "protocol/http_lines.hpp"

#include <algorithm>
#include <cctype>

#include "protocol/framer.hpp"
#include "support/text.hpp"
#include "system/http_words.hpp"

namespace met {
namespace {

constexpr size_t kMaxMethodBytes = 64;
constexpr std::string_view kVersionStart = "HTTP/";

// Removes it from the line, with the spaces after it.
std::string_view take_http_word(std::string_view& line) {
  const std::string_view word = line.substr(0, line.find(' '));
  line.remove_prefix(std::min(line.find_first_not_of(' ', word.size()), line.size()));
  return word;
}

bool has_only_digits(std::string_view text) {
  return text.find_first_not_of("0123456789") == text.npos;
}

bool is_http_version(std::string_view word) {
  return word.size() == 8 && word.starts_with(kVersionStart) && word[6] == '.' &&
         has_only_digits(word.substr(5, 1)) && has_only_digits(word.substr(7));
}

bool is_token_list(std::string_view value) {
  return std::ranges::all_of(split(value, ','), [](std::string_view item) {
    return std::ranges::all_of(trimmed(item), is_http_token);
  });
}

}  // namespace

bool may_start_http_request(std::string_view start) {
  start = start.substr(0, kMaxMethodBytes);
  const std::string_view method = start.substr(0, start.find(' '));
  return !method.empty() && method.size() < kMaxMethodBytes &&
         std::ranges::all_of(method, is_http_token);
}

bool may_start_http_response(std::string_view start) {
  return kVersionStart.starts_with(start.substr(0, kVersionStart.size()));
}

std::string strict_request_line(std::string_view line) {
  std::string_view rest = line;
  const std::string_view method = take_http_word(rest);
  const std::string_view target = take_http_word(rest);
  const std::string_view version = take_http_word(rest);
  // HTTP/0.9 names no version.
  if (!rest.empty() || !(version.empty() ? target.starts_with('/') : is_http_version(version))) {
    throw FramingError("this is no HTTP (bad request line)", line);
  }
  return std::string(method).append(" ").append(target).append(" HTTP/1.1\r\n");
}

std::string strict_status_line(std::string_view line) {
  std::string_view rest = line;
  const std::string_view version = take_http_word(rest);
  const std::string_view status = take_http_word(rest);
  if (!is_http_version(version) || status.size() != 3 || !has_only_digits(status)) {
    throw FramingError("this is no HTTP (bad status line)", line);
  }
  return std::string("HTTP/1.1 ").append(status).append(" \r\n");
}

std::string strict_field_line(std::string_view line) {
  const size_t colon = line.find(':');
  std::string_view name = line.substr(0, colon);
  name = name.substr(0, name.find_last_not_of(' ') + 1);
  const std::string_view value = trimmed(line.substr(colon + 1));
  const bool is_connection =
      equals_in_any_case(name, "Connection") || equals_in_any_case(name, "Proxy-Connection");
  if (name.find_first_of(" \t") != name.npos || (is_connection && !is_token_list(value))) return {};
  return std::string(name).append(": ").append(value).append("\r\n");
}

std::string strict_chunk_size_line(std::string_view line) {
  const std::string_view size = line.substr(0, line.find_first_of("; \t"));
  if (size.empty() || size.find_first_not_of("0123456789abcdefABCDEF") != size.npos) {
    throw FramingError("this is no HTTP (bad chunk size)", line);
  }
  const size_t zeros = std::min(size.find_first_not_of('0'), size.size() - 1);
  return std::string(size.substr(zeros)).append("\r\n");
}

bool is_framing_field_line(std::string_view line) {
  const std::string_view name = line.substr(0, line.find(':'));
  return equals_in_any_case(name, "Content-Length") ||
         equals_in_any_case(name, "Transfer-Encoding");
}

bool equals_in_any_case(std::string_view one, std::string_view other) {
  const auto lower = [](unsigned char letter) { return std::tolower(letter); };
  return std::ranges::equal(one, other, {}, lower, lower);
}

}  // namespace met
