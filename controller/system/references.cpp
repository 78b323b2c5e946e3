#include "system/references.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>

#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

constexpr std::string_view kEnvironment = "env.";

bool is_of_name(unsigned char letter) {
  return std::isalnum(letter) != 0 || letter == '_' || letter == '.';
}

std::string value_of_name(const std::string& name, const Names& names, const std::string& place) {
  if (const auto entry = names.find(name); entry != names.end()) return entry->second;
  if (parse_integer(name)) return name;
  if (name.starts_with(kEnvironment)) {
    const char* value = std::getenv(name.c_str() + kEnvironment.size());
    return value != nullptr ? value : "";
  }
  if (name.empty()) {
    throw InputError(place + ": a ${...} lacks a name or a number. Write it like ${node - 1}");
  }
  if (!can_be_name(name)) {
    const bool is_ascii = std::ranges::all_of(name, [](unsigned char byte) { return byte < 0x80; });
    throw InputError(fmt::format(
        R"({}: "{}" cannot be worked out: a ${{...}} has only + and - between names and integers{})",
        place, printable(name), is_ascii ? "" : ". Retype its dashes and spaces as plain ones"));
  }
  std::vector<std::string> known;
  for (const auto& entry : names) known.push_back(entry.first);
  throw InputError(fmt::format("{}: ${{{}}} has no value here. {}", place, printable(name),
                               suggestion(name, known)));
}

TextPiece first_piece(std::string_view text) {
  using Kind = TextPiece::Kind;
  if (text.starts_with("$${")) return {Kind::kEscape, text.substr(0, 3)};
  if (text.starts_with("${")) {
    const size_t end = text.find('}');
    if (end == std::string_view::npos) return {Kind::kUnclosed, text};
    return {Kind::kReference, text.substr(0, end + 1)};
  }
  const size_t start = text.find("${");
  if (start == std::string_view::npos) return {Kind::kPlain, text};
  return {Kind::kPlain, text.substr(0, text[start - 1] == '$' ? start - 1 : start)};
}

// Also for the references of the "model" section, such as count[message.to].
void add_names_in_expression(std::string_view expression, std::set<std::string>& names) {
  while (!expression.empty()) {
    const std::string_view word(expression.begin(),
                                std::ranges::find_if_not(expression, is_of_name));
    if (!word.empty()) names.emplace(word.substr(0, word.find('.')));
    expression.remove_prefix(std::max<size_t>(word.size(), 1));
  }
}

}  // namespace

std::vector<TextPiece> pieces_of(std::string_view text) {
  std::vector<TextPiece> pieces;
  while (!text.empty()) text.remove_prefix(pieces.emplace_back(first_piece(text)).text.size());
  return pieces;
}

std::vector<Term> terms_of(std::string_view expression) {
  std::vector<Term> terms;
  expression = trimmed(expression);
  bool is_subtracted = expression.starts_with('-');
  if (is_subtracted) expression.remove_prefix(1);
  for (;;) {
    const size_t end = expression.find_first_of("+-");
    terms.push_back({std::string(trimmed(expression.substr(0, end))), is_subtracted});
    if (end == std::string_view::npos) return terms;
    is_subtracted = expression[end] == '-';
    expression.remove_prefix(end + 1);
  }
}

bool is_sum(const std::vector<Term>& terms) { return terms.size() > 1 || terms[0].is_subtracted; }

bool can_be_name(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, is_of_name);
}

bool has_value(const std::string& name, const Names& names) {
  return names.contains(name) || name.starts_with(kEnvironment);
}

std::string evaluate(const std::vector<Term>& terms, const Names& names, const std::string& place) {
  if (!is_sum(terms)) return value_of_name(terms[0].name, names, place);
  int64_t sum = 0;
  for (const Term& term : terms) {
    const std::string text = value_of_name(term.name, names, place);
    const auto number = parse_integer(text);
    if (!number || (term.is_subtracted ? __builtin_sub_overflow(sum, *number, &sum)
                                       : __builtin_add_overflow(sum, *number, &sum))) {
      throw InputError(fmt::format(R"({}: {} is "{}", which cannot be added as an integer)", place,
                                   printable(term.name), printable(text)));
    }
  }
  return std::to_string(sum);
}

void add_referenced_names(const Value& value, std::set<std::string>& names) {
  if (value.text() != nullptr) {
    for (const TextPiece& piece : pieces_of(*value.text())) {
      if (piece.kind != TextPiece::Kind::kReference) continue;
      add_names_in_expression(piece.expression(), names);
    }
  } else if (value.array() != nullptr) {
    for (const Value& item : *value.array()) add_referenced_names(item, names);
  } else if (value.object() != nullptr) {
    for (const Value::Member& member : *value.object()) add_referenced_names(member.value, names);
  }
}

}  // namespace met
