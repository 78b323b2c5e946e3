// Splits a TLA+ module or a TLC configuration, as far as finding its declarations needs.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace met {

struct Token {
  std::string_view text;
  int line = 0;

  // A name, a keyword or a number.
  [[nodiscard]] bool is_word() const;
  // 1 for a bracket that opens, -1 for one that closes, or else 0.
  [[nodiscard]] int change_of_depth() const;
};

// Borrows the text. Leaves out comments. A rule of dashes is "----", and a module's end "====".
// The Unicode symbols that declarations use come as their ASCII forms.
class Tokens {
 public:
  explicit Tokens(std::string_view text, int first_line = 1);

  [[nodiscard]] bool at_end() const { return next_ >= tokens_.size(); }
  // Past the end, a token with no text.
  [[nodiscard]] Token peek(size_t ahead = 0) const;
  Token take();
  bool accept(std::string_view text);
  // One token, or if that opens a bracket, all up to where it closes.
  std::vector<Token> take_group();
  // How many tokens take_group() would take after `ahead` others.
  [[nodiscard]] size_t group_size(size_t ahead) const;

 private:
  std::vector<Token> tokens_;
  size_t next_ = 0;
  int last_line_ = 0;
};

// The text from the first token to the last, with no comment or line break.
std::string text_of(const std::vector<Token>& tokens);

}  // namespace met
