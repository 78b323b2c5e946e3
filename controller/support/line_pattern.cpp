#include "support/line_pattern.hpp"

#include <algorithm>
#include <array>

#include "support/errors.hpp"

namespace met {
namespace {

// Longer ones, and counted repeats, can take the C library minutes and gigabytes to compile.
constexpr size_t kMaxPatternBytes = 1000;

}  // namespace

LinePattern::LinePattern(std::string text) : text_(std::move(text)) {
  if (text_.size() > kMaxPatternBytes || std::ranges::count(text_, '{') > 2) {
    throw InputError("it is too large. Give several smaller patterns");
  }
  if (text_.find_first_of(std::string_view("\n\0", 2)) != std::string::npos) {
    throw InputError("it holds a line end or a NUL, and is tried on one line at a time");
  }
  auto compiled = std::make_unique<regex_t>();
  if (const int error = regcomp(compiled.get(), text_.c_str(), REG_EXTENDED | REG_NOSUB)) {
    std::array<char, 200> problem{};
    regerror(error, compiled.get(), problem.data(), problem.size());
    throw InputError(problem.data());
  }
  compiled_ = {compiled.release(), [](regex_t* used) {
                 const std::unique_ptr<regex_t> owned(used);
                 regfree(used);
               }};
}

bool LinePattern::is_in(std::string_view line) const {
  std::string text(line);
  std::ranges::replace(text, '\0', ' ');
  return regexec(compiled_.get(), text.c_str(), 0, nullptr, 0) == 0;
}

}  // namespace met
