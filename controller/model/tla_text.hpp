// Reads TLA+ values as TLC prints them.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "support/hash.hpp"
#include "trace/value.hpp"

namespace met {

// Names no file, as only the caller knows it.
class TlaError : public std::runtime_error {
 public:
  TlaError(const std::string& problem, int lines_before)
      : std::runtime_error(problem), lines_before_(lines_before) {}
  // Of the text, before the line with the mistake.
  [[nodiscard]] int lines_before() const { return lines_before_; }

 private:
  int lines_before_;
};

// A cursor in text that it borrows. Skips white space, and throws TlaError.
class TlaText {
 public:
  explicit TlaText(std::string_view text) : text_(text) {}

  Value value();
  // Equal for equal values, in whatever order or form they are printed. Far faster than value().
  Digest digest();

  // The next character, or 0 at the end.
  char peek() {
    while (at_ < text_.size() && static_cast<unsigned char>(text_[at_]) <= ' ') ++at_;
    return at_ < text_.size() ? text_[at_] : '\0';
  }
  bool accept(std::string_view token) {
    if (peek() != token.front() || text_.size() - at_ < token.size()) return false;
    // Tokens are too short to be worth a call of memcmp.
    for (size_t i = 1; i < token.size(); ++i) {
      if (text_[at_ + i] != token[i]) return false;
    }
    at_ += token.size();
    return true;
  }
  void expect(std::string_view token) {
    if (!accept(token)) fail_expecting(token);
  }
  void expect_end();
  // Letters of any script, digits and underscores, after a minus sign if there is one.
  std::string_view word();
  // Without its quotes, and with its escapes as they are.
  std::string_view quoted();
  [[noreturn]] void fail(const std::string& problem) const;

  // Of all intervals read so far. A few bytes can ask for any number of them.
  [[nodiscard]] uint64_t interval_members() const { return interval_members_; }
  void count_interval(int64_t first, int64_t last);

 private:
  [[noreturn]] void fail_expecting(std::string_view token) const;

  std::string_view text_;
  size_t at_ = 0;
  uint64_t interval_members_ = 0;
};

// So that looking one up by name stays cheap.
inline constexpr size_t kMaxVariables = 1000;

// A state as TLC prints it: `/\ x = 1 /\ y = 2`, or `x = 1`.
struct TlaState {
  explicit TlaState(std::string_view text);

  // An object.
  Value variables = Value::Object();
  // In the same order.
  std::vector<Digest> digests;
  uint64_t interval_members = 0;
};

}  // namespace met
