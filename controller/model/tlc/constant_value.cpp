#include "model/tlc/constant_value.hpp"

#include <algorithm>
#include <array>

#include "model/tlc/tokens.hpp"

namespace met {
namespace {

// A configuration would take these for model values.
constexpr std::array<std::string_view, 5> kStandardSets{"BOOLEAN", "STRING", "Nat", "Int", "Real"};

bool is_plain_atom(const Token& token, const Outline& outline) {
  // A configuration undoes no escapes.
  if (token.text.starts_with('"')) return token.text.find('\\') == std::string_view::npos;
  return token.is_word() && !outline.definitions.contains(std::string(token.text)) &&
         std::ranges::count(outline.constants, token.text) == 0 && !is_standard_set(token.text);
}

}  // namespace

bool is_standard_set(std::string_view name) { return std::ranges::count(kStandardSets, name) != 0; }

bool is_self_contained(const std::string& value) {
  // An open string or comment swallows the last bracket.
  const std::string enclosed = "( " + value + " )";
  Tokens tokens(enclosed);
  const std::vector<Token> group = tokens.take_group();
  const auto ends_module = [](const Token& token) { return token.text == "===="; };
  const auto opened = std::ranges::count(group, 1, &Token::change_of_depth);
  return tokens.at_end() && group.size() > 2 && group.back().text.data() == &enclosed.back() &&
         opened == std::ranges::count(group, -1, &Token::change_of_depth) &&
         std::ranges::none_of(group, ends_module);
}

bool is_config_value(const std::string& value, const Outline& outline) {
  bool has_value = false;
  int depth = 0;
  for (Tokens tokens(value); !tokens.at_end();) {
    const Token token = tokens.take();
    const bool is_atom = is_plain_atom(token, outline);
    const bool fits = token.text == "}" ||
                      (has_value ? token.text == "," && depth > 0 : is_atom || token.text == "{");
    if (!fits) return false;
    depth += token.change_of_depth();
    has_value = is_atom || token.text == "}";
  }
  return true;
}

}  // namespace met
