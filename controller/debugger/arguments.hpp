// What follows a command's name, taken from left to right.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "system/plan.hpp"

namespace met {

// Every method throws InputError, which says what was wanted. "# " outside quotes starts a comment.
class Arguments {
 public:
  Arguments(std::string_view text, std::string usage);

  // For a part of a word, with the same usage.
  [[nodiscard]] Arguments with_text(std::string_view text) const { return {text, usage_}; }

  [[nodiscard]] bool empty() const;
  // Takes the next word if it is this one.
  bool accept(std::string_view keyword);
  // Quotes group. `what` names it, as in "a file".
  std::string word(std::string_view what);
  std::string path();
  std::string one_of(const std::vector<std::string>& choices);
  int64_t number(std::string_view what, int64_t least, int64_t most);
  int64_t duration_ns();
  // All that is left before any comment, with its quotes.
  std::string rest(std::string_view what);
  // All that is left, with any comment. It may be empty.
  std::string_view as_typed();
  void require_end() const;

  [[noreturn]] void fail(const std::string& problem) const;

 private:
  std::string_view rest_;
  std::string usage_;
};

std::string_view without_comment(std::string_view text);

// The words of a typed request. Only RESP is split as a shell would: a line, raw bytes and an HTTP
// body keep their quotes and spaces. Throws InputError.
RequestWords typed_request(const ClientSettings& client, std::string_view text);

}  // namespace met
