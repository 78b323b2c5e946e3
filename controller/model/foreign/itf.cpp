#include <fmt/core.h>

#include <algorithm>

#include "model/foreign/readers.hpp"
#include "model/tla_json.hpp"
#include "model/tla_text.hpp"
#include "model/value_order.hpp"
#include "support/text.hpp"

namespace met {
namespace {

Value converted(const Field& field);

Value::Array converted_items(const Field& list) {
  Value::Array items;
  for (const Field& item : list.items()) items.push_back(converted(item));
  return items;
}

// One beyond 64 bits stays its digits, as it does in a node's answer.
Value converted_integer(const Field& digits) {
  const std::string& text = digits.text();
  const std::string_view unsigned_part =
      std::string_view(text).substr(text.starts_with('-') ? 1 : 0);
  if (unsigned_part.empty() || unsigned_part.find_first_not_of("0123456789") != std::string::npos) {
    digits.fail(fmt::format(R"("{}" is no integer)", printable(text)));
  }
  const auto number = parse_integer(text);
  return number ? Value(*number) : Value(text);
}

// Its order means nothing, and neither does a repeat.
Value converted_set(const Field& members) {
  Value::Array items = converted_items(members);
  sort_values(items);
  items.erase(std::ranges::unique(items).begin(), items.end());
  return items;
}

Value converted_map(const Field& entries) {
  std::vector<std::pair<Value, Value>> pairs;
  Value::Array keys;
  for (const Field& entry : entries.items()) {
    Value::Array pair = converted_items(entry);
    if (pair.size() != 2) entry.fail("an entry of a map is a key and a value");
    keys.push_back(pair[0]);
    pairs.emplace_back(std::move(pair[0]), std::move(pair[1]));
  }
  sort_values(keys);
  if (std::ranges::adjacent_find(keys) != keys.end()) entries.fail("the map has a key twice");
  return function_value(std::move(pairs));
}

Value converted(const Field& field) {
  if (field.value().array() != nullptr) return converted_items(field);
  if (field.value().object() == nullptr) return field.value();
  if (field.has("#bigint")) return converted_integer(field["#bigint"]);
  if (field.has("#tup")) return converted_items(field["#tup"]);
  if (field.has("#set")) return converted_set(field["#set"]);
  if (field.has("#map")) return converted_map(field["#map"]);
  // It stays as it is, so that it equals no state and is harmless where nothing refers to it.
  if (field.has("#unserializable")) return field.value();
  Value::Object members;
  for (const Field& member : field.members()) {
    if (member.name() == "#meta") continue;
    if (member.name().starts_with('#')) {
      member.fail(fmt::format(R"(ITF has no values of the kind "{}")", printable(member.name())));
    }
    members.push_back({member.name(), converted(member)});
  }
  return members;
}

std::vector<Field> few(std::vector<Field> variables) {
  if (variables.size() > kMaxVariables) {
    variables.back().fail("there may be at most " + counted(kMaxVariables, "variable"));
  }
  return variables;
}

// Quint lists every `nondet` of the model, as Some(value) for those that this step chose.
Value chosen(const Field& picks) {
  Value parameters = Value::Object();
  for (const Field& pick : few(picks.members())) {
    if (pick["tag"].text() == "Some") parameters.set(pick.name(), converted(pick["value"]));
  }
  return parameters;
}

// Quint qualifies the variables of an instance, as in "small::tally::count".
void add_variable(const Field& member, Value& variables) {
  const size_t qualifier = member.name().rfind("::");
  const std::string name = member.name().substr(qualifier == std::string::npos ? 0 : qualifier + 2);
  if (variables.find(name) != nullptr) {
    member.fail(fmt::format(R"(two variables are named "{}")", printable(name)));
  }
  variables.set(name, converted(member));
}

ForeignStep read_state(const Field& state) {
  ForeignStep step{.variables = Value::Object(), .line = static_cast<size_t>(state.value().line())};
  for (const Field& member : few(state.members())) {
    const std::string& name = member.name();
    if (name == "mbt::actionTaken" || name == "action_taken") {
      step.action = member.text();
    } else if (name == "mbt::nondetPicks" || name == "nondet_picks") {
      step.parameters = chosen(member);
    }
    if (name != "#meta" && !name.starts_with("mbt::")) add_variable(member, step.variables);
  }
  return step;
}

std::vector<Field> names_in(const Field& document, std::string_view key) {
  return document.has(key) ? few(document[key].items()) : std::vector<Field>();
}

void require_all(const std::vector<Field>& names, const Field& state) {
  for (const Field& name : names) {
    if (name.text().starts_with("mbt::") || state.has(name.text())) continue;
    state.fail(fmt::format(R"(the state lacks "{}")", printable(name.text())));
  }
}

}  // namespace

Behaviour read_itf(const Field& document) {
  const std::vector<Field> states = document["states"].items();
  if (states.empty()) document["states"].fail("the trace has no states");
  const std::vector<Field> variables = names_in(document, "vars");
  const std::vector<Field> constants = names_in(document, "params");
  require_all(constants, states.front());

  Value values = Value::Object();
  for (const Field& name : constants) add_variable(states.front()[name.text()], values);
  const auto shared = std::make_shared<const Value>(std::move(values));
  Behaviour behaviour;
  for (const Field& state : states) {
    require_all(variables, state);
    behaviour.push_back(read_state(state));
    behaviour.back().constants = shared;
  }
  return behaviour;
}

}  // namespace met
