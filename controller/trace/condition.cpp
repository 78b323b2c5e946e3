#include "trace/condition.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

using Test = Condition::Test;

const std::vector<std::string> kTests{"equals",   "differs", "one_of",
                                      "at_least", "at_most", "contains"};
constexpr std::array kDemands{"be",          "differ from", "be one of",
                              "be at least", "be at most",  "contain"};

std::optional<long double> number_in(const Value& value) {
  if (const int64_t* integer = value.integer()) return *integer;
  if (const double* real = value.real()) return *real;
  // Redis and its like answer with numbers as text.
  if (value.text() == nullptr) return std::nullopt;
  return parse_integer(*value.text());
}

bool contains(const Value& whole, const Value& part) {
  if (const auto* items = whole.array()) return std::ranges::find(*items, part) != items->end();
  if (part.text() == nullptr) return false;
  return whole.text() != nullptr ? whole.text()->find(*part.text()) != std::string::npos
                                 : whole.find(*part.text()) != nullptr;
}

bool passes(const Condition& condition, const Value& value) {
  switch (condition.test) {
    case Test::kEquals: return value == condition.operand;
    case Test::kDiffers: return value != condition.operand;
    case Test::kOneOf: return contains(condition.operand, value);
    case Test::kContains: return contains(value, condition.operand);
    default: break;
  }
  const auto number = number_in(value);
  const long double limit = *number_in(condition.operand);
  return number && (condition.test == Test::kAtLeast ? *number >= limit : *number <= limit);
}

using Parts = std::vector<std::pair<std::string, const Value*>>;

// With null for one that is missing.
Parts parts_named(const std::string& name, const Value& value) {
  Parts parts;
  if (name == "*" && value.object() != nullptr) {
    for (const auto& member : *value.object()) parts.emplace_back(member.key, &member.value);
  } else if (name == "*" && value.array() != nullptr) {
    for (const Value& item : *value.array())
      parts.emplace_back(std::to_string(parts.size()), &item);
  } else {
    parts.emplace_back(name, follow(value, {name}));
  }
  return parts;
}

std::optional<std::string> breach_below(const Condition& condition, const Value* value,
                                        Pointer& place, uint64_t& compared) {
  if (value != nullptr && place.size() < condition.at.size()) {
    for (const auto& [key, part] : parts_named(condition.at[place.size()], *value)) {
      place.push_back(key);
      if (auto breach = breach_below(condition, part, place, compared)) return breach;
      place.pop_back();
    }
    return std::nullopt;
  }
  ++compared;
  if (value != nullptr && passes(condition, *value)) return std::nullopt;
  const std::string found = value != nullptr ? printable(to_json(*value)) : "nothing";
  return fmt::format(
      "{}, where it must {} {}",
      place.empty() ? "is " + found
                    : fmt::format("has {} at {}", found, printable(to_string(place))),
      kDemands.at(static_cast<size_t>(condition.test)), printable(to_json(condition.operand)));
}

Value condition_to_value(const Condition& condition) {
  Value value;
  if (!condition.at.empty()) value.set("at", to_string(condition.at));
  value.set(kTests[static_cast<size_t>(condition.test)], condition.operand);
  return value;
}

Condition read_condition(const Field& field) {
  std::vector<std::string> keys = kTests;
  keys.emplace_back("at");
  field.allow_keys(keys);
  const auto is_given = [&](const std::string& test) { return field.has(test); };
  if (std::ranges::count_if(kTests, is_given) != 1) {
    field.fail("a condition has exactly one of " + joined(kTests, ", "));
  }
  const auto name = std::ranges::find_if(kTests, is_given);
  const Field operand = field[*name];
  const auto test = static_cast<Test>(name - kTests.begin());
  if (test == Test::kOneOf && operand.items().empty()) operand.fail(R"("one_of" is empty)");
  if ((test == Test::kAtLeast || test == Test::kAtMost) && !number_in(operand.value())) {
    operand.fail(fmt::format(R"("{}" must be a number)", *name));
  }
  Condition condition{field.has("at") ? read_pointer(field["at"]) : Pointer(), test,
                      operand.value()};
  condition.name = printable(to_spaced_json(condition_to_value(condition)));
  return condition;
}

}  // namespace

std::vector<Condition> read_conditions(const Field& field) {
  std::vector<Condition> conditions;
  for (const Field& item : field.one_or_many()) {
    conditions.push_back(read_condition(item));
  }
  return conditions;
}

Value to_value(const std::vector<Condition>& conditions) {
  Value::Array items;
  items.reserve(conditions.size());
  for (const Condition& condition : conditions) items.push_back(condition_to_value(condition));
  return items;
}

ConditionResult evaluate(const Condition& condition, const Value& value) {
  ConditionResult result;
  Pointer place;
  result.breach = breach_below(condition, &value, place, result.compared);
  return result;
}

}  // namespace met
