#include "model/foreign/reference.hpp"

#include <fmt/core.h>

#include "model/tla_json.hpp"
#include "model/tla_text.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

// Sequences count from 1, as in TLA+.
const Value& part_of(const Value& whole, const Value& key) {
  const int64_t* index = key.integer();
  if (whole.array() != nullptr && index != nullptr && *index >= 1 &&
      *index <= std::ssize(*whole.array())) {
    return (*whole.array())[*index - 1];
  }
  if (const Value* member = whole.find(to_plain_text(key))) return *member;
  if (whole.object() != nullptr) throw ReferenceError(missing_key(to_plain_text(key), {&whole}));
  throw ReferenceError(
      fmt::format("There is no {} in {}", printable(to_json(key)), printable(to_json(whole), 60)));
}

// With no scope it only checks the form.
Value evaluate(TlaText& text, const NameScope& scope, int depth) {
  if (depth > kMaxNesting) text.fail("it nests too deeply");
  if (text.accept("sorted(")) {
    Value list = evaluate(text, scope, depth + 1);
    text.expect(")");
    if (list.array() != nullptr) return set_value(std::move(*list.array()));
    if (scope)
      throw ReferenceError(fmt::format("Only a list can be sorted, not {}", list.type_name()));
    return {};
  }
  const std::string_view name = text.word();
  if (const auto number = parse_integer(name)) return *number;
  const Value* value = scope ? &scope(name) : nullptr;
  while (text.peek() == '.' || text.peek() == '[') {
    Value key;
    if (text.accept(".")) {
      key = std::string(text.word());
    } else {
      text.expect("[");
      key = evaluate(text, scope, depth + 1);
      text.expect("]");
    }
    if (value != nullptr) value = &part_of(*value, key);
  }
  return value != nullptr ? *value : Value();
}

bool is_reference(const Value& pattern) {
  return pattern.text() != nullptr && pattern.text()->find("${") != std::string::npos;
}

Value resolve(const std::string& reference, const NameScope& scope) {
  TlaText text(reference);
  text.expect("${");
  Value value = evaluate(text, scope, 0);
  text.expect("}");
  text.expect_end();
  return value;
}

}  // namespace

void check_references(const Field& pattern) {
  if (pattern.value().array() != nullptr) {
    for (const Field& item : pattern.items()) check_references(item);
  } else if (pattern.value().object() != nullptr) {
    for (const Field& member : pattern.members()) check_references(member);
  } else if (is_reference(pattern.value())) {
    try {
      resolve(pattern.text(), nullptr);
    } catch (const TlaError& error) {
      pattern.fail(fmt::format(R"("{}" is not one whole reference, like "${{count[node]}}": {})",
                               printable(pattern.text()), error.what()));
    }
  }
}

Value filled(const Value& pattern, const NameScope& scope) {
  if (is_reference(pattern)) return resolve(*pattern.text(), scope);
  Value result = pattern;
  if (Value::Array* items = result.array()) {
    for (Value& item : *items) item = filled(item, scope);
  } else if (Value::Object* members = result.object()) {
    for (Value::Member& member : *members) member.value = filled(member.value, scope);
  }
  return result;
}

std::string missing_key(std::string_view key, std::initializer_list<const Value*> objects) {
  std::vector<std::string> known;
  for (const Value* object : objects) {
    if (object->object() == nullptr) continue;
    for (const Value::Member& member : *object->object()) known.push_back(member.key);
  }
  return fmt::format(R"(There is no "{}". {})", printable(key), suggestion(key, known));
}

}  // namespace met
