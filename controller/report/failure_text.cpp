#include "report/failure_text.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/text.hpp"
#include "trace/json.hpp"
#include "trace/pointer.hpp"

namespace met {
namespace {

constexpr size_t kShownEvents = 40;
constexpr size_t kMaxLines = 60;
constexpr size_t kWidth = 110;

std::string in_red(const std::string& text, bool colour) {
  return colour ? "\033[1;31m" + text + "\033[0m" : text;
}

// Lays a value out in lines, opening just the containers that lead to a difference or are long.
class Layout {
 public:
  Layout(const std::vector<Pointer>& differing, bool colour)
      : differing_(differing), colour_(colour) {}

  std::string of(const Value& value) {
    add(value, "", "");
    const bool is_long = lines_.size() > kMaxLines;
    std::string text;
    size_t shown = 0;
    for (size_t i = 0; i < lines_.size() && shown < kMaxLines; ++i) {
      if (is_long && !is_near_mark(i)) {
        if (!text.ends_with("...\n")) text += "    ...\n";
        continue;
      }
      const Line& line = lines_[i];
      text += line.marked ? in_red("  > " + line.text, colour_) + "\n" : "    " + line.text + "\n";
      ++shown;
    }
    return shown == kMaxLines && is_long ? text + "    ...\n" : text;
  }

 private:
  struct Line {
    std::string text;
    bool marked;
  };

  [[nodiscard]] bool is_near_mark(size_t index) const {
    constexpr size_t kContext = 3;
    const size_t end = std::min(lines_.size(), index + kContext + 1);
    for (size_t i = index - std::min(index, kContext); i < end; ++i) {
      if (lines_[i].marked) return true;
    }
    return false;
  }

  void add(const Value& value, const std::string& label, std::string_view comma) {
    const std::string indent(2 * at_.size(), ' ');
    const auto first = std::ranges::lower_bound(differing_, at_);
    const bool marked = first != differing_.end() && *first == at_;
    const bool leads_to_mark = first != differing_.end() && first->size() > at_.size() &&
                               std::equal(at_.begin(), at_.end(), first->begin());
    const std::string text = to_spaced_json(value);
    const auto is_scalar = [](const Value& item) {
      return item.array() == nullptr && item.object() == nullptr;
    };
    const bool is_row = value.array() != nullptr && text.size() < kWidth / 2 &&
                        std::ranges::all_of(*value.array(), is_scalar);
    if (!leads_to_mark || is_row) {
      lines_.push_back(
          {indent + printable(label + text, marked ? 10 * kWidth : kWidth).append(comma),
           marked || leads_to_mark});
      return;
    }
    const size_t opening = lines_.size();
    lines_.push_back({indent + printable(label) + text.front(), false});
    const size_t count = value.array() != nullptr ? value.array()->size() : value.object()->size();
    for (size_t i = 0; i < count; ++i) {
      const Value::Member* member = value.object() != nullptr ? &(*value.object())[i] : nullptr;
      at_.push_back(member != nullptr ? member->key : std::to_string(i));
      add(member != nullptr ? member->value : (*value.array())[i],
          member != nullptr ? to_json(member->key) + ": " : "", i + 1 < count ? "," : "");
      at_.pop_back();
    }
    // Nothing inside is marked when the difference is something that only the other side has.
    const bool lacks = std::none_of(lines_.begin() + static_cast<std::ptrdiff_t>(opening),
                                    lines_.end(), [](const Line& line) { return line.marked; });
    lines_.push_back({indent + text.back() + std::string(comma), lacks});
  }

  const std::vector<Pointer>& differing_;
  bool colour_;
  Pointer at_;
  std::vector<Line> lines_;
};

}  // namespace

Value in_order_of(const Value& model, Value value) {
  if (value.array() != nullptr && model.array() != nullptr) {
    for (size_t i = 0; i < std::min(value.array()->size(), model.array()->size()); ++i) {
      (*value.array())[i] = in_order_of((*model.array())[i], std::move((*value.array())[i]));
    }
  } else if (value.object() != nullptr && model.object() != nullptr) {
    Value::Object ordered;
    for (const auto& [key, twin] : *model.object()) {
      if (const Value* member = value.find(key))
        ordered.push_back({key, in_order_of(twin, *member)});
    }
    for (Value::Member& member : *value.object()) {
      if (model.find(member.key) == nullptr) ordered.push_back(std::move(member));
    }
    return ordered;
  }
  return value;
}

std::string show_difference(const Value& expected, const Value& actual,
                            const std::string& expected_title, const std::string& actual_title,
                            bool colour) {
  std::vector<Pointer> differing = differences(expected, actual);
  std::ranges::sort(differing);
  return fmt::format("{}:\n{}{}:\n{}", expected_title,
                     Layout(differing, colour).of(in_order_of(actual, expected)), actual_title,
                     Layout(differing, colour).of(actual));
}

std::string show_failure(const Trace& trace, const Failure& failure, bool colour) {
  std::string text;
  const size_t end = std::min(failure.step + 1, trace.steps.size());
  const size_t first = end - std::min(end, kShownEvents);
  if (first != 0) text += fmt::format("     ({} left out)\n", counted(first, "earlier event"));
  for (size_t i = first; i < end; ++i) {
    text += fmt::format("{:>4}. {}\n", i + 1, describe(*trace.steps[i].event));
  }
  text += fmt::format("{} at step {}: {}\n", in_red(std::string(name_of(failure.verdict)), colour),
                      failure.step + 1, failure.summary);
  if (failure.expected && failure.actual) {
    const bool diverged = failure.verdict == Verdict::kDivergence;
    text += show_difference(*failure.expected, *failure.actual,
                            diverged ? fmt::format("Node {}", failure.first_node) : "Expected",
                            diverged ? fmt::format("Node {}", failure.node) : "Actual", colour);
  }
  return text + failure.details;
}

}  // namespace met
