// The syntax of ${...}, which every value of a system file shares.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "trace/value.hpp"

namespace met {

// What `${name}` stands for.
using Names = std::map<std::string, std::string>;

// A stretch of a text, which it borrows.
struct TextPiece {
  enum class Kind : uint8_t {
    kPlain,
    // ${...}
    kReference,
    // $${
    kEscape,
    // From a ${ that nothing closes to the end.
    kUnclosed,
  };

  // Of a reference: what stands between the braces.
  [[nodiscard]] std::string_view expression() const { return text.substr(2, text.size() - 3); }

  Kind kind = Kind::kPlain;
  std::string_view text;
};

// A name or an integer in an expression. It is empty where a sign has nothing after it.
struct Term {
  std::string name;
  bool is_subtracted = false;
};

std::vector<TextPiece> pieces_of(std::string_view text);

// At least one.
std::vector<Term> terms_of(std::string_view expression);
bool is_sum(const std::vector<Term>& terms);

bool can_be_name(std::string_view text);
// Whether it is among the names, or starts with "env.".
bool has_value(const std::string& name, const Names& names);

// The value of a name, or the digits of a sum. Throws InputError, which starts with `place`.
std::string evaluate(const std::vector<Term>& terms, const Names& names, const std::string& place);

// Adds each name that a reference in any text of the value starts from.
void add_referenced_names(const Value& value, std::set<std::string>& names);

}  // namespace met
