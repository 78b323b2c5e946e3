// What follows a command's name, taken from left to right.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "system/plan.hpp"

namespace met {

// Every method throws InputError, which says what was wanted.
class Arguments {
 public:
  Arguments(std::string_view text, std::string usage);

  // For a part of a word, with the same usage.
  [[nodiscard]] Arguments with_text(std::string_view text) const { return {text, usage_}; }

  [[nodiscard]] bool empty() const { return rest_.empty(); }
  // Takes the next word if it is this one.
  bool accept(std::string_view keyword);
  // Quotes group. `what` names it, as in "a file".
  std::string word(std::string_view what);
  std::string one_of(const std::vector<std::string>& choices);
  int64_t number(std::string_view what, int64_t least, int64_t most);
  int64_t duration_ns();
  // All that is left, as it was typed.
  std::string rest(std::string_view what);
  void require_end() const;

  [[noreturn]] void fail(const std::string& problem) const;

 private:
  std::string_view rest_;
  std::string usage_;
};

// The words of a typed request. Only RESP is split as a shell would: a line, raw bytes and an HTTP
// body keep their quotes and spaces. Throws InputError.
RequestWords typed_request(const ClientSettings& client, std::string_view text);

// As words that encode_http joins into this body again, and never takes for a header.
void add_http_body(RequestWords& words, std::string_view body);

}  // namespace met
