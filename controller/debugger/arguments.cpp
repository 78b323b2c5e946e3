#include "debugger/arguments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

// Up to the first space outside quotes.
std::string_view first_word(std::string_view text) {
  for (size_t end = 0; (end = text.find_first_of(" \t", end)) != text.npos; ++end) {
    if (split_words(text.substr(0, end))) return text.substr(0, end);
  }
  return text;
}

std::string unescaped(std::string_view text) {
  constexpr std::string_view kNames = "nrt\\";
  constexpr std::string_view kMeanings = "\n\r\t\\";
  std::string bytes;
  for (size_t at = 0; at < text.size(); ++at) {
    const char name = text[at] == '\\' && at + 1 < text.size() ? text[at + 1] : ' ';
    if (name == 'x') {
      const std::string_view digits = text.substr(at + 2, 2);
      unsigned char byte = 0;
      const char* end = digits.data() + digits.size();
      if (digits.size() != 2 || std::from_chars(digits.begin(), end, byte, 16).ptr != end) {
        throw InputError(R"(\x needs two hex digits; write \\ for a backslash)");
      }
      bytes += static_cast<char>(byte);
      at += 3;
    } else if (kNames.find(name) != kNames.npos) {
      bytes += kMeanings[kNames.find(name)];
      ++at;
    } else {
      bytes += text[at];
    }
  }
  return bytes;
}

RequestWords typed_http(std::string_view text) {
  Arguments arguments(text, "send NODE METHOD PATH ['Name: value']... [BODY]");
  RequestWords words{arguments.word("a method"), arguments.word("a path")};
  std::string body = arguments.empty() ? "" : arguments.rest("a body");
  while (body.starts_with('\'') || body.starts_with('"')) {
    const std::string_view quoted = first_word(body);
    const auto word = split_words(quoted);
    if (!word) break;
    words.push_back(word->front());
    body = std::string(trimmed(std::string_view(body).substr(quoted.size())));
  }
  add_http_body(words, body);
  return words;
}

}  // namespace

Arguments::Arguments(std::string_view text, std::string usage)
    : rest_(trimmed(text)), usage_(std::move(usage)) {}

void Arguments::fail(const std::string& problem) const {
  throw InputError(fmt::format("{}{} Usage: {}", problem,
                               problem.ends_with('?') || problem.ends_with('.') ? "" : ".",
                               usage_));
}

bool Arguments::accept(std::string_view keyword) {
  if (first_word(rest_) != keyword) return false;
  rest_ = trimmed(rest_.substr(keyword.size()));
  return true;
}

std::string Arguments::word(std::string_view what) {
  if (empty()) fail(fmt::format("{} is missing", what));
  const std::string_view typed = first_word(rest_);
  const auto words = split_words(typed);
  if (!words) fail("a quote is left open");
  rest_ = trimmed(rest_.substr(typed.size()));
  return joined(*words, " ");
}

std::string Arguments::one_of(const std::vector<std::string>& choices) {
  std::string choice = word("one of " + joined(choices, ", "));
  if (std::ranges::find(choices, choice) != choices.end()) return choice;
  fail(
      fmt::format(R"("{}" does not fit here. {})", printable(choice), suggestion(choice, choices)));
}

int64_t Arguments::number(std::string_view what, int64_t least, int64_t most) {
  const std::string text = word(what);
  const auto number = parse_integer(text);
  if (number && *number >= least && *number <= most) return *number;
  fail(fmt::format(R"("{}" is not {}{})", printable(text), what,
                   most < INT32_MAX ? fmt::format(" from {} to {}", least, most) : ""));
}

int64_t Arguments::duration_ns() {
  const std::string text = word("a duration");
  if (const auto duration = parse_duration(text)) return *duration;
  fail(fmt::format(R"("{}" is not a duration such as 500ms, 30s or 2m)", printable(text)));
}

std::string Arguments::rest(std::string_view what) {
  if (empty()) fail(fmt::format("{} is missing", what));
  return std::string(std::exchange(rest_, {}));
}

void Arguments::require_end() const {
  if (!empty()) fail(fmt::format(R"("{}" is too much)", printable(rest_)));
}

void add_http_body(RequestWords& words, std::string_view body) {
  if (body.empty()) return;
  const size_t colon = body.find(": ");
  if (colon != body.npos && body.substr(0, colon).find_first_of("\"{ ") == body.npos) {
    words.emplace_back(body.substr(0, colon + 1));
    body.remove_prefix(colon + 2);
  }
  words.emplace_back(body);
}

RequestWords typed_request(const ClientSettings& client, std::string_view text) {
  switch (client.protocol) {
    case ClientSettings::Protocol::kResp:
      if (auto words = split_words(text)) return *words;
      throw InputError("a quote is left open");
    case ClientSettings::Protocol::kHttp: return typed_http(text);
    case ClientSettings::Protocol::kRaw: return {unescaped(text)};
    default: return {std::string(text)};
  }
}

}  // namespace met
