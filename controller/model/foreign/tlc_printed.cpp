#include "model/foreign/tlc_printed.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

// Beyond one for each byte, so that memory stays in proportion to the file.
constexpr uint64_t kSpareIntervalMembers = 1'000'000;

}  // namespace

void PrintedValues::fail(size_t line, std::string_view problem) const {
  throw InputError(fmt::format("{}:{}: {}", origin_, line, problem));
}

void PrintedValues::require_size(std::string_view text, size_t line) const {
  if (text.size() <= kMaxPrintedBytes) return;
  fail(line, fmt::format("a state or action may take at most {} MiB", kMaxPrintedBytes >> 20U));
}

TlaState PrintedValues::state(std::string_view text, size_t line) {
  require_size(text, line);
  try {
    TlaState state(text);
    count_intervals(state.interval_members, text, line);
    require_same_variables(state.variables, line);
    return state;
  } catch (const TlaError& error) {
    fail(line + (is_one_line_ ? 0 : error.lines_before()),
         fmt::format("in the state, {}", error.what()));
  }
}

void PrintedValues::action(std::string_view label, ForeignStep& step) {
  require_size(label, step.line);
  try {
    TlaText text(label);
    step.action = text.peek() == 0 ? "" : text.word();
    // An action of a named instance.
    while (text.accept("!")) step.action += "!" + std::string(text.word());
    Value::Array parameters;
    if (text.accept("(")) {
      do {
        parameters.push_back(text.value());
      } while (text.accept(","));
      text.expect(")");
    }
    step.parameters = std::move(parameters);
    count_intervals(text.interval_members(), label, step.line);
  } catch (const TlaError& error) {
    fail(step.line, fmt::format("in the action, {}", error.what()));
  }
}

void PrintedValues::count_intervals(uint64_t members, std::string_view text, size_t line) {
  interval_members_ += members;
  bytes_ += text.size();
  if (interval_members_ <= kSpareIntervalMembers + bytes_) return;
  fail(line, fmt::format("a file's intervals may have at most {}, and one more for each byte",
                         counted(kSpareIntervalMembers, "member")));
}

void PrintedValues::require_same_variables(const Value& variables, size_t line) {
  std::vector<std::string> names;
  for (const Value::Member& variable : *variables.object()) names.push_back(variable.key);
  std::ranges::sort(names);
  if (variables_.empty()) variables_ = names;
  if (names == variables_) return;
  for (const std::string& name : variables_) {
    if (std::ranges::binary_search(names, name)) continue;
    fail(line, fmt::format("the state lacks {}: it is cut short, or TLC had -difftrace",
                           printable(name)));
  }
  fail(line, "the state has more variables than the first one");
}

}  // namespace met
