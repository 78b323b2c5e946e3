#include "trace/checked_conditions.hpp"

#include <fmt/core.h>

#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {

std::vector<Condition> read_checked_conditions(const Field& field,
                                               std::vector<std::string>& warnings,
                                               ConditionsOn subject) {
  std::vector<Condition> conditions;
  for (const Field& item : field.one_or_many()) {
    Value filled = Value::Object();
    filled.set_line(item.value().line());
    for (const Field& member : item.members()) {
      // A limit cannot be free text, so a name that has no value is an error that says so.
      const bool is_limit = member.name() == "at_least" || member.name() == "at_most";
      if (is_limit && member.has_references()) static_cast<void>(member.setting());
      Value value = member.name() == "at" ? Value(member.pointer_text()) : member.data();
      value.set_line(member.value().line());
      filled.object()->push_back({member.name(), std::move(value)});
    }
    conditions.push_back(read_conditions(item.with_value(filled), subject).front());
    if (const Value* part = filled.find("contains"); part != nullptr && *part == "") {
      item.warn(warnings, R"(every text "contains" the empty one. Give a text, or use "equals")");
    }
  }
  if (conditions.empty()) {
    field.warn(warnings, fmt::format(R"("{}" is empty, so it checks nothing. Add a condition)",
                                     field.name()));
  }
  return conditions;
}

std::vector<LinePattern> read_line_patterns(const Field& field) {
  std::vector<LinePattern> patterns;
  for (const Field& item : field.one_or_many()) {
    const std::string& text = item.text();
    try {
      patterns.emplace_back(text);
    } catch (const InputError& error) {
      item.fail(fmt::format(R"("{}" is no regular expression that can be used: {})",
                            printable(text), error.what()));
    }
    if (patterns.back().is_in("") && patterns.back().is_in("x")) {
      item.fail(fmt::format(R"("{}" is found in every line)", printable(text)));
    }
  }
  if (patterns.empty()) field.fail(fmt::format(R"("{}" has no pattern)", field.name()));
  return patterns;
}

}  // namespace met
