#include "trace/condition.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

using Test = Condition::Test;

const std::vector<std::string> kTests{"equals",   "differs", "one_of",   "at_least", "at_most",
                                      "contains", "same",    "same_for", "unique",   "never_falls"};
constexpr std::array kDemands{"be",          "differ from", "be one of",
                              "be at least", "be at most",  "contain"};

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

void visit_below(const Pointer& at, const Value* value, Pointer& place, const PlaceVisitor& visit,
                 ConditionResult& result) {
  if (value == nullptr || place.size() == at.size()) {
    ++result.compared;
    result.breach = visit(place, value);
    return;
  }
  for (const auto& [key, part] : parts_named(at[place.size()], *value)) {
    place.push_back(key);
    visit_below(at, part, place, visit, result);
    if (result.breach) return;
    place.pop_back();
  }
}

Value condition_to_value(const Condition& condition) {
  Value value;
  if (!condition.at.empty()) value.set("at", to_string(condition.at));
  value.set(kTests[static_cast<size_t>(condition.test)], condition.operand);
  if (condition.across_restarts) value.set("across_restarts", true);
  if (condition.where.size() == 1) value.set("where", condition_to_value(condition.where[0]));
  if (condition.where.size() > 1) value.set("where", to_value(condition.where));
  return value;
}

void read_comparison(const Field& operand, ConditionsOn subject, Condition& condition) {
  if (subject != ConditionsOn::kStates) {
    operand.fail(
        fmt::format(R"("{}" compares the states of nodes, and cannot stand here)", operand.name()));
  }
  if (condition.test != Test::kSameFor) {
    if (operand.boolean()) return;
    operand.fail(fmt::format(R"("{}" can only be true. To turn it off, remove the condition)",
                             operand.name()));
  }
  condition.same_for = read_pointer(operand);
  if (std::ranges::count(condition.same_for, "*") != 0) {
    operand.fail(R"("same_for" names one place, so it can have no *)");
  }
}

Condition read_condition(const Field& field, ConditionsOn subject) {
  std::vector<std::string> keys = kTests;
  keys.insert(keys.end(), {"at", "where"});
  if (field.has("never_falls")) keys.emplace_back("across_restarts");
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
  if (condition.compares_states()) read_comparison(operand, subject, condition);
  if (field.has("where")) condition.where = read_conditions(field["where"]);
  condition.across_restarts = field.has("across_restarts") && field["across_restarts"].boolean();
  condition.name = printable(to_spaced_json(condition_to_value(condition)));
  return condition;
}

}  // namespace

std::vector<Condition> read_conditions(const Field& field, ConditionsOn subject) {
  std::vector<Condition> conditions;
  for (const Field& item : field.one_or_many()) {
    conditions.push_back(read_condition(item, subject));
  }
  return conditions;
}

Value to_value(const std::vector<Condition>& conditions) {
  Value::Array items;
  items.reserve(conditions.size());
  for (const Condition& condition : conditions) items.push_back(condition_to_value(condition));
  return items;
}

std::optional<long double> number_in(const Value& value) {
  if (const int64_t* integer = value.integer()) return *integer;
  if (const double* real = value.real()) return *real;
  // Redis and its like answer with numbers as text.
  if (value.text() == nullptr) return std::nullopt;
  return parse_integer(*value.text());
}

std::string describe_place(const Pointer& place, const Value* value) {
  const std::string found = value != nullptr ? printable(to_json(*value)) : "nothing";
  return place.empty() ? "is " + found
                       : fmt::format("has {} at {}", found, printable(to_string(place)));
}

ConditionResult visit_places(const Condition& condition, const Value& value,
                             const PlaceVisitor& visit) {
  ConditionResult result;
  Pointer place;
  if (meets(value, condition.where)) visit_below(condition.at, &value, place, visit, result);
  return result;
}

ConditionResult evaluate(const Condition& condition, const Value& value) {
  return visit_places(condition, value,
                      [&](const Pointer& place, const Value* part) -> std::optional<std::string> {
                        if (part != nullptr && passes(condition, *part)) return std::nullopt;
                        return fmt::format("{}, where it must {} {}", describe_place(place, part),
                                           kDemands.at(static_cast<size_t>(condition.test)),
                                           printable(to_json(condition.operand)));
                      });
}

bool meets(const Value& value, const std::vector<Condition>& conditions) {
  return std::ranges::none_of(conditions, [&](const Condition& condition) {
    return evaluate(condition, value).breach.has_value();
  });
}

}  // namespace met
