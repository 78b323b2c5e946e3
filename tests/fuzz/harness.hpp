// What a fuzz target defines, and what it can use. See docs/fuzzing.md.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "support/descriptor.hpp"
#include "support/errors.hpp"

namespace met::fuzz {

using Texts = std::vector<std::string>;

// Whether the input was read as well formed, which every seed must be. An exception is a finding.
bool check(std::string_view input);
Texts seeds();
// Words of the format, with spaces between.
std::string_view dictionary();

// Ends the program unless the property holds.
void require(bool holds, std::string_view property);
// UTF-8 with no control code but newlines.
void require_safe_for_terminal(std::string_view text);

// False if `work` refuses its input in the one way that it may.
template <typename Refusal = InputError, typename Work>
bool accepts(Work work) {
  try {
    work();
    return true;
  } catch (const Refusal&) {
    return false;
  }
}

// For a target that takes two texts: a form feed stands between them.
std::pair<std::string_view, std::string_view> two_parts(std::string_view input);

// A file of the project, by its path from the root.
std::string sample(const std::string& path);
// All below that folder whose names end so, in a fixed order.
Texts samples(const std::string& folder, std::string_view ending);

// For readers that take a path.
class MemoryFile {
 public:
  explicit MemoryFile(std::string_view bytes);
  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  Descriptor file_;
  std::string path_;
};

}  // namespace met::fuzz
