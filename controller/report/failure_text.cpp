#include "report/failure_text.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "report/listing.hpp"
#include "support/text.hpp"

namespace met {
namespace {

constexpr size_t kShownEvents = 40;
constexpr size_t kMaxLines = 60;
constexpr size_t kWidth = 110;
constexpr size_t kMaxRowColumns = 70;

std::string in_red(const std::string& text, bool colour) {
  return colour ? "\033[1;31m" + text + "\033[0m" : text;
}

// Only what leads to a difference is opened, and never a short row of scalars.
bool opens(const Value& container, size_t columns, bool holds_difference) {
  const auto is_scalar = [](const Value& item) {
    return item.array() == nullptr && item.object() == nullptr;
  };
  const bool is_row = container.array() != nullptr && columns < kMaxRowColumns &&
                      std::ranges::all_of(*container.array(), is_scalar);
  return holds_difference && !is_row;
}

bool is_near_mark(const std::vector<ListedLine>& lines, size_t index) {
  constexpr size_t kContext = 3;
  const size_t end = std::min(lines.size(), index + kContext + 1);
  for (size_t i = index - std::min(index, kContext); i < end; ++i) {
    if (lines[i].marked) return true;
  }
  return false;
}

std::string show_value(const Value& value, const Value& other, bool colour) {
  const std::vector<ListedLine> lines = list_value(value, other, opens);
  const bool is_long = lines.size() > kMaxLines;
  std::string text;
  size_t shown = 0;
  for (size_t i = 0; i < lines.size() && shown < kMaxLines; ++i) {
    if (is_long && !is_near_mark(lines, i)) {
      if (!text.ends_with("...\n")) text += "    ...\n";
      continue;
    }
    text += lines[i].marked ? in_red("  > " + printable(lines[i].text, 10 * kWidth), colour)
                            : "    " + printable(lines[i].text, kWidth);
    text += '\n';
    ++shown;
  }
  return shown == kMaxLines && is_long ? text + "    ...\n" : text;
}

}  // namespace

std::string show_difference(const Value& expected, const Value& actual,
                            const std::string& expected_title, const std::string& actual_title,
                            bool colour) {
  return fmt::format("{}:\n{}{}:\n{}", expected_title,
                     show_value(in_order_of(actual, expected), actual, colour), actual_title,
                     show_value(actual, expected, colour));
}

std::pair<std::string, std::string> titles_of(const Failure& failure) {
  if (!compares_nodes(failure.verdict)) return {"Expected", "Actual"};
  return {fmt::format("Node {}", failure.first_node), fmt::format("Node {}", failure.node)};
}

std::string show_verdict(const Failure& failure, bool colour) {
  std::string text =
      fmt::format("{} at step {}: {}\n", in_red(std::string(name_of(failure.verdict)), colour),
                  failure.step + 1, failure.summary);
  if (failure.expected && failure.actual) {
    const auto [expected_title, actual_title] = titles_of(failure);
    text +=
        show_difference(*failure.expected, *failure.actual, expected_title, actual_title, colour);
  }
  return text + failure.details + failure.story;
}

std::string show_failure(const Trace& trace, const Failure& failure, bool colour) {
  std::string text;
  const size_t end = std::min(failure.step + 1, trace.steps.size());
  const size_t first = end - std::min(end, kShownEvents);
  if (first != 0) text += fmt::format("     ({} left out)\n", counted(first, "earlier event"));
  for (size_t i = first; i < end; ++i) {
    text += fmt::format("{:>4}. {}\n", i + 1, describe(*trace.steps[i].event));
  }
  return text + show_verdict(failure, colour);
}

}  // namespace met
