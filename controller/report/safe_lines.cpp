#include "report/safe_lines.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/text.hpp"

namespace met {

std::string safe_lines(std::string_view bytes) {
  std::vector<std::string> lines;
  for (const std::string_view line : split(bytes, '\n')) lines.push_back(printable(line, SIZE_MAX));
  return joined(lines, "\n");
}

std::string last_lines(std::string_view bytes, size_t count, const std::string& prefix) {
  constexpr size_t kMaxLineBytes = 2000;
  if (bytes.empty()) return "";
  if (bytes.ends_with('\n')) bytes.remove_suffix(1);
  const auto lines = split(bytes, '\n');
  const size_t first = lines.size() - std::min(lines.size(), count);
  std::string text;
  if (first != 0) text = fmt::format("{}({} left out)\n", prefix, counted(first, "earlier line"));
  for (size_t i = first; i < lines.size(); ++i) {
    text += prefix + printable(lines[i], kMaxLineBytes) + "\n";
  }
  return text;
}

}  // namespace met
