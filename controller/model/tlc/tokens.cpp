#include "model/tlc/tokens.hpp"

#include <algorithm>
#include <array>
#include <cctype>

namespace met {
namespace {

using namespace std::string_view_literals;

constexpr std::array<std::pair<std::string_view, std::string_view>, 5> kUnicodeSymbols{
    {{"≜", "=="}, {"⟨", "<<"}, {"⟩", ">>"}, {"↦", "|->"}, {"∘", "\\o"}}};

bool is_token_letter(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
}

size_t comment_length(std::string_view text) {
  if (text.starts_with("\\*")) return std::min(text.find('\n'), text.size());
  if (!text.starts_with("(*")) return 0;
  size_t at = 2;
  for (int depth = 1; depth > 0 && at < text.size();) {
    const std::string_view pair = text.substr(at, 2);
    depth += (pair == "(*" ? 1 : 0) - (pair == "*)" ? 1 : 0);
    at += pair == "(*" || pair == "*)" ? 2 : 1;
  }
  return at;
}

size_t token_length(std::string_view text) {
  if (text.starts_with("----") || text.starts_with("====")) {
    return std::min(text.find_first_not_of(text.front()), text.size());
  }
  for (const auto symbol : {"|->"sv, "=="sv, "<<"sv, ">>"sv, "<-"sv, "/\\"sv, "\\/"sv}) {
    if (text.starts_with(symbol)) return symbol.size();
  }
  for (const auto& [symbol, ascii] : kUnicodeSymbols) {
    if (text.starts_with(symbol)) return symbol.size();
  }
  size_t at = 1;
  if (text.front() == '"') {
    while (at < text.size() && text[at] != '"' && text[at] != '\n') at += text[at] == '\\' ? 2 : 1;
    return std::min(at + 1, text.size());
  }
  if (text.front() != '\\' && !is_token_letter(text.front())) return 1;
  while (at < text.size() && is_token_letter(text[at])) ++at;
  return at;
}

std::string_view plain_form(std::string_view token) {
  if (token.starts_with("----") || token.starts_with("====")) return token.substr(0, 4);
  for (const auto& [symbol, ascii] : kUnicodeSymbols) {
    if (token == symbol) return ascii;
  }
  return token;
}

}  // namespace

bool Token::is_word() const { return !text.empty() && is_token_letter(text.front()); }

int Token::change_of_depth() const {
  if (text == "(" || text == "[" || text == "{" || text == "<<") return 1;
  return text == ")" || text == "]" || text == "}" || text == ">>" ? -1 : 0;
}

Tokens::Tokens(std::string_view text, int first_line) : last_line_(first_line) {
  for (int line = first_line; !text.empty();) {
    size_t length = static_cast<unsigned char>(text.front()) <= ' ' ? 1 : comment_length(text);
    if (length == 0) {
      length = token_length(text);
      tokens_.push_back({.text = plain_form(text.substr(0, length)), .line = line});
      last_line_ = line;
    }
    line += static_cast<int>(std::ranges::count(text.substr(0, length), '\n'));
    text.remove_prefix(length);
  }
}

Token Tokens::peek(size_t ahead) const {
  return next_ + ahead < tokens_.size() ? tokens_[next_ + ahead] : Token{.line = last_line_};
}

Token Tokens::take() {
  const Token token = peek();
  ++next_;
  return token;
}

bool Tokens::accept(std::string_view text) {
  if (peek().text != text) return false;
  ++next_;
  return true;
}

size_t Tokens::group_size(size_t ahead) const {
  size_t size = 0;
  for (int depth = 0; size == 0 || depth > 0; ++size) {
    if (next_ + ahead + size >= tokens_.size()) break;
    depth += peek(ahead + size).change_of_depth();
  }
  return size;
}

std::vector<Token> Tokens::take_group() {
  std::vector<Token> group(group_size(0));
  for (Token& token : group) token = take();
  return group;
}

std::string text_of(const std::vector<Token>& tokens) {
  std::string text;
  const char* previous_end = nullptr;
  for (const Token& token : tokens) {
    if (!text.empty() && token.text.begin() != previous_end) text += ' ';
    text += token.text;
    previous_end = token.text.end();
  }
  return text;
}

}  // namespace met
