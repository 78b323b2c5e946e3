// A pattern to look for in lines of text.
#pragma once

#include <regex.h>

#include <memory>
#include <string>
#include <string_view>

namespace met {

// A POSIX extended regular expression, as `grep -E` takes it. Copies share what is compiled.
class LinePattern {
 public:
  // Throws InputError, which says what is wrong with it.
  explicit LinePattern(std::string text);

  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] bool is_in(std::string_view line) const;

 private:
  std::string text_;
  std::shared_ptr<regex_t> compiled_;
};

}  // namespace met
