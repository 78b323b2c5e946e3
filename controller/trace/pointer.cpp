#include "trace/pointer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "support/text.hpp"

namespace met {
namespace {

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

bool drop_matches(Value& value, std::span<const std::string> pattern) {
  if (pattern.empty()) return false;
  const bool deep = pattern[0] == "**";
  const bool last = pattern.size() == 1;
  const auto matches = [&](const std::string& key) {
    return deep || pattern[0] == "*" || pattern[0] == key;
  };
  const auto below = deep ? pattern : pattern.subspan(1);
  bool dropped = deep && drop_matches(value, pattern.subspan(1));
  if (Value::Object* object = value.object()) {
    if (last) return std::erase_if(*object, [&](auto& member) { return matches(member.key); }) != 0;
    for (auto& [key, member] : *object) dropped |= matches(key) && drop_matches(member, below);
  } else if (Value::Array* array = value.array()) {
    for (size_t i = 0; i < array->size(); ++i) {
      if (!matches(std::to_string(i))) continue;
      if (last) (*array)[i] = Value();
      dropped |= last || drop_matches((*array)[i], below);
    }
  }
  return dropped;
}

void collect(const Value* left, const Value* right, Pointer& at, std::vector<Pointer>& found) {
  const auto descend = [&](const std::string& key) {
    at.push_back(key);
    collect(follow(*left, {key}), follow(*right, {key}), at, found);
    at.pop_back();
  };
  const bool has_both = left != nullptr && right != nullptr;
  if (has_both && left->object() != nullptr && right->object() != nullptr) {
    for (const auto& member : *left->object()) descend(member.key);
    for (const auto& member : *right->object()) {
      if (left->find(member.key) == nullptr) descend(member.key);
    }
  } else if (has_both && left->array() != nullptr && right->array() != nullptr) {
    const size_t count = std::max(left->array()->size(), right->array()->size());
    for (size_t i = 0; i < count; ++i) descend(std::to_string(i));
  } else if (!has_both || *left != *right) {
    found.push_back(at);
  }
}

}  // namespace

Pointer read_pointer(const Field& field) {
  const std::string& text = field.text();
  if (text.empty()) return {};
  if (text[0] != '/') {
    field.fail(fmt::format(R"("{}" is no JSON pointer. Write "/{}")", printable(text),
                           printable(replaced(text, ".", "/"))));
  }
  Pointer pointer;
  for (const std::string_view key : split(std::string_view(text).substr(1), '/')) {
    pointer.push_back(replaced(replaced(std::string(key), "~1", "/"), "~0", "~"));
  }
  return pointer;
}

std::string to_string(const Pointer& pointer) {
  std::string text;
  for (const std::string& key : pointer)
    text += "/" + replaced(replaced(key, "~", "~0"), "/", "~1");
  return text;
}

const Value* follow(const Value& value, const Pointer& pointer) {
  const Value* at = &value;
  for (const std::string& key : pointer) {
    if (const Value::Array* array = at->array()) {
      const int64_t index = parse_integer(key).value_or(-1);
      at = index >= 0 && index < std::ssize(*array) ? &(*array)[index] : nullptr;
    } else {
      at = at->find(key);
    }
    if (at == nullptr) break;
  }
  return at;
}

bool drop(Value& value, const Pointer& pattern) { return drop_matches(value, pattern); }

std::vector<Pointer> differences(const Value& left, const Value& right) {
  Pointer at;
  std::vector<Pointer> found;
  collect(&left, &right, at, found);
  return found;
}

}  // namespace met
