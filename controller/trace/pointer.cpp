#include "trace/pointer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

std::string replaced(std::string_view text, std::string_view from, std::string_view to) {
  std::string result;
  for (size_t at = 0; (at = text.find(from)) != text.npos; text.remove_prefix(at + from.size())) {
    result.append(text.substr(0, at)).append(to);
  }
  return result.append(text);
}

// With the places after any "**" there, which may match no key.
void add_place(const Pointer& pattern, size_t place, std::vector<size_t>& places) {
  if (!places.empty() && places.back() >= place) return;
  for (; place < pattern.size(); ++place) {
    places.push_back(place);
    if (pattern[place] != "**") break;
  }
}

// Follows all ways of matching at once, as trying them in turn takes exponential time. `places`
// are those in the pattern, rising, that the keys of `value` are to be matched with.
bool drop_matches(Value& value, const Pointer& pattern, const std::vector<size_t>& places) {
  bool dropped = false;
  std::vector<size_t> below;
  const auto is_dropped = [&](const std::string& key, Value& member) {
    below.clear();
    for (const size_t place : places) {
      const bool is_deep = pattern[place] == "**";
      if (!is_deep && pattern[place] != "*" && pattern[place] != key) continue;
      if (place + 1 == pattern.size()) return dropped = true;
      add_place(pattern, is_deep ? place : place + 1, below);
    }
    if (!below.empty()) dropped |= drop_matches(member, pattern, below);
    return false;
  };
  if (Value::Object* object = value.object()) {
    Value::Object kept;
    for (Value::Member& member : *object) {
      if (!is_dropped(member.key, member.value)) kept.push_back(std::move(member));
    }
    *object = std::move(kept);
  } else if (Value::Array* array = value.array()) {
    for (size_t i = 0; i < array->size(); ++i) {
      if (is_dropped(std::to_string(i), (*array)[i])) (*array)[i] = Value();
    }
  }
  return dropped;
}

void collect(const Value* left, const Value* right, Pointer& at, std::vector<Pointer>& found) {
  const auto descend = [&](const std::string& key, const Value* one, const Value* other) {
    at.push_back(key);
    collect(one, other, at, found);
    at.pop_back();
  };
  const bool has_both = left != nullptr && right != nullptr;
  if (has_both && left->object() != nullptr && right->object() != nullptr) {
    std::map<std::string_view, const Value*> unmatched;
    for (const auto& member : *right->object()) unmatched[member.key] = &member.value;
    for (const auto& member : *left->object()) {
      const auto twin = unmatched.extract(member.key);
      descend(member.key, &member.value, twin ? twin.mapped() : nullptr);
    }
    for (const auto& member : *right->object()) {
      if (unmatched.contains(member.key)) descend(member.key, nullptr, &member.value);
    }
  } else if (has_both && left->array() != nullptr && right->array() != nullptr) {
    const size_t count = std::max(left->array()->size(), right->array()->size());
    for (size_t i = 0; i < count; ++i) {
      const std::string index = std::to_string(i);
      descend(index, follow(*left, {index}), follow(*right, {index}));
    }
  } else if (!has_both || *left != *right) {
    found.push_back(at);
  }
}

}  // namespace

Pointer read_pointer(const Field& field) {
  const std::string& text = field.pointer_text();
  if (text.empty()) return {};
  const auto refuse = [&](const std::string& fix) {
    field.fail(fmt::format(R"("{}" is no JSON pointer. {})", printable(text), fix));
  };
  if (text[0] != '/') {
    const std::string meant = text[0] == '#' ? text.substr(1) : "/" + replaced(text, ".", "/");
    refuse(fmt::format(R"(Write "{}")", printable(meant)));
  }
  for (size_t at = 0; (at = text.find('~', at)) != std::string::npos; ++at) {
    if (text[at + 1] != '0' && text[at + 1] != '1') refuse("Write ~ as ~0, and / in a key as ~1");
  }
  if (std::ranges::count(text, '/') > kMaxNesting) {
    refuse(fmt::format("No value is nested over {} deep", kMaxNesting));
  }
  Pointer pointer;
  for (const std::string_view key : split(std::string_view(text).substr(1), '/')) {
    pointer.push_back(replaced(replaced(key, "~1", "/"), "~0", "~"));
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
      const int64_t index = parse_index(key).value_or(-1);
      at = index >= 0 && index < std::ssize(*array) ? &(*array)[index] : nullptr;
    } else {
      at = at->find(key);
    }
    if (at == nullptr) break;
  }
  return at;
}

bool drop(Value& value, const Pointer& pattern) {
  if (pattern.empty()) return false;
  std::vector<size_t> places;
  add_place(pattern, 0, places);
  return drop_matches(value, pattern, places);
}

std::vector<Pointer> differences(const Value& left, const Value& right) {
  Pointer at;
  std::vector<Pointer> found;
  collect(&left, &right, at, found);
  return found;
}

}  // namespace met
