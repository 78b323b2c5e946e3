#include <fmt/core.h>

#include "model/foreign/readers.hpp"
#include "model/tla_json.hpp"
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

Value converted_map(const Field& entries) {
  std::vector<std::pair<Value, Value>> pairs;
  for (const Field& entry : entries.items()) {
    Value::Array pair = converted_items(entry);
    if (pair.size() != 2) entry.fail("an entry of a map is a key and a value");
    pairs.emplace_back(std::move(pair[0]), std::move(pair[1]));
  }
  return function_value(std::move(pairs));
}

Value converted(const Field& field) {
  if (field.value().array() != nullptr) return converted_items(field);
  if (field.value().object() == nullptr) return field.value();
  if (field.has("#bigint")) return converted_integer(field["#bigint"]);
  if (field.has("#tup")) return converted_items(field["#tup"]);
  if (field.has("#set")) return set_value(converted_items(field["#set"]));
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

// Quint lists every `nondet` of the model, as Some(value) for those that this step chose.
Value chosen(const Field& picks) {
  Value parameters = Value::Object();
  for (const Field& pick : picks.members()) {
    if (pick["tag"].text() == "Some") parameters.set(pick.name(), converted(pick["value"]));
  }
  return parameters;
}

}  // namespace

Behaviour read_itf(const Field& document) {
  Behaviour behaviour;
  for (const Field& state : document["states"].items()) {
    ForeignStep step{.variables = Value::Object(),
                     .line = static_cast<size_t>(state.value().line())};
    for (const Field& member : state.members()) {
      const std::string& name = member.name();
      if (name == "mbt::actionTaken" || name == "action_taken") {
        step.action = member.text();
      } else if (name == "mbt::nondetPicks" || name == "nondet_picks") {
        step.parameters = chosen(member);
      }
      if (name == "#meta" || name.starts_with("mbt::")) continue;
      // Quint qualifies the variables of an instance, as in "small::tally::count".
      const size_t qualifier = name.rfind("::");
      const std::string plain = qualifier == std::string::npos ? name : name.substr(qualifier + 2);
      if (step.variables.find(plain) != nullptr) {
        member.fail(fmt::format(R"(two variables are named "{}")", printable(plain)));
      }
      step.variables.set(plain, converted(member));
    }
    behaviour.push_back(std::move(step));
  }
  if (behaviour.empty()) document["states"].fail("the trace has no states");
  return behaviour;
}

}  // namespace met
