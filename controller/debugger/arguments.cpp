#include "debugger/arguments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "support/errors.hpp"
#include "support/text.hpp"
#include "system/http_words.hpp"
#include "trace/bytes.hpp"

namespace met {
namespace {

// Up to the first space outside quotes, which are those of split_words.
std::string_view first_word(std::string_view text) {
  char quote = 0;
  for (size_t at = 0; at < text.size(); ++at) {
    const char letter = text[at];
    if (quote == 0 && (letter == ' ' || letter == '\t')) return text.substr(0, at);
    if (quote == '"' && letter == '\\') {
      ++at;
    } else if (quote == 0 && (letter == '"' || letter == '\'')) {
      quote = letter;
    } else if (letter == quote) {
      quote = 0;
    }
  }
  return text;
}

std::string_view after_first_word(std::string_view text) {
  return trimmed(text.substr(first_word(text).size()));
}

// "#fff", or a "#" that stands last, is a value.
bool is_comment(std::string_view text) { return text.starts_with("# ") || text.starts_with("#\t"); }

std::string unescaped(std::string_view text) {
  constexpr std::string_view kNames = "nrt\\";
  constexpr std::string_view kMeanings = "\n\r\t\\";
  std::string bytes;
  while (!text.empty()) {
    const size_t named = text.size() > 1 && text[0] == '\\' ? kNames.find(text[1]) : kNames.npos;
    if (const auto byte = take_hex_escape(text)) {
      bytes += *byte;
    } else if (text.starts_with("\\x")) {
      throw InputError(R"(\x needs two hex digits; write \\ for a backslash)");
    } else {
      bytes += named != kNames.npos ? kMeanings[named] : text[0];
      text.remove_prefix(named != kNames.npos ? 2 : 1);
    }
  }
  return bytes;
}

RequestWords typed_http(std::string_view text) {
  Arguments arguments(text, "send NODE METHOD PATH ['Name: value']... [BODY]");
  RequestWords words{arguments.word("a method"), arguments.word("a path")};
  std::string_view body = arguments.as_typed();
  for (; body.starts_with('\'') || body.starts_with('"'); body = after_first_word(body)) {
    const auto word = split_words(first_word(body));
    if (!word) break;
    words.push_back(joined(*word, " "));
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

bool Arguments::empty() const { return rest_.empty() || is_comment(rest_); }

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

std::string Arguments::path() {
  std::string name = word("a file");
  if (name.empty() || name.find('\0') != std::string::npos) {
    fail(fmt::format(R"("{}" is no name for a file)", printable(name)));
  }
  return name;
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
  return std::string(without_comment(as_typed()));
}

std::string_view Arguments::as_typed() { return std::exchange(rest_, {}); }

void Arguments::require_end() const {
  if (!empty()) fail(fmt::format(R"("{}" is too much)", printable(rest_)));
}

std::string_view without_comment(std::string_view text) {
  text = trimmed(text);
  std::string_view rest = text;
  while (!rest.empty() && !is_comment(rest)) rest = after_first_word(rest);
  return trimmed(text.substr(0, text.size() - rest.size()));
}

RequestWords typed_request(const ClientSettings& client, std::string_view text) {
  switch (client.protocol) {
    case ClientSettings::Protocol::kResp:
      if (auto words = split_words(without_comment(text))) return *words;
      throw InputError("a quote is left open");
    case ClientSettings::Protocol::kHttp: return typed_http(text);
    case ClientSettings::Protocol::kRaw: return {unescaped(text)};
    default: return {std::string(text)};
  }
}

}  // namespace met
