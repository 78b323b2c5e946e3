#include "system/http_words.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kAfterName = ": ";

bool starts_like_header(std::string_view word) {
  const size_t end = word.find(kAfterName);
  return end != 0 && end != word.npos && std::ranges::all_of(word.substr(0, end), is_http_token);
}

// Integers stay, as sums and `for` need them.
Names with_plain_values(Names names) {
  for (auto& [name, value] : names) {
    if (!parse_integer(value)) value = "x";
  }
  return names;
}

}  // namespace

bool is_http_token(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 ||
         "!#$%&'*+-.^_`|~"sv.find(letter) != std::string_view::npos;
}

bool is_http_header(std::string_view word) {
  return starts_like_header(word) && word.find_first_of("\r\n\0"sv) == word.npos;
}

void add_http_body(std::vector<std::string>& words, std::string_view body) {
  if (body.empty()) return;
  if (starts_like_header(body)) {
    const size_t space = body.find(' ');
    words.emplace_back(body.substr(0, space));
    body.remove_prefix(space + 1);
  }
  words.emplace_back(body);
}

std::vector<std::string> expand_http(const Words& request, const Names& names,
                                     ExpansionLimit& limit) {
  std::vector<std::string> words = request.expand(names, limit);
  const std::vector<std::string> plain = request.expand(with_plain_values(names), limit);
  size_t body = std::min<size_t>(2, words.size());
  for (; body < words.size() && is_http_header(plain[body]); ++body) {
    if (is_http_header(words[body])) continue;
    throw InputError(
        fmt::format(R"(with its value, "{}" is not one HTTP header. Put such a value in the body)",
                    printable(words[body])));
  }
  const auto first = words.begin() + static_cast<std::ptrdiff_t>(body);
  const std::string text = joined({first, words.end()}, " ");
  words.resize(body);
  add_http_body(words, text);
  return words;
}

}  // namespace met
