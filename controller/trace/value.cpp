#include "trace/value.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace met {
namespace {

bool same_members(const Value::Object& left, const Value::Object& right) {
  const auto by_key = [](const Value::Object& object) {
    std::vector<const Value::Member*> members;
    members.reserve(object.size());
    for (const Value::Member& member : object) members.push_back(&member);
    std::ranges::sort(members, {}, &Value::Member::key);
    return members;
  };
  return left.size() == right.size() &&
         std::ranges::equal(by_key(left), by_key(right), [](const auto* one, const auto* other) {
           return one->key == other->key && one->value == other->value;
         });
}

}  // namespace

Value::Value() = default;
Value::Value(bool boolean) : data_(boolean) {}
Value::Value(int integer) : data_(int64_t{integer}) {}
Value::Value(int64_t integer) : data_(integer) {}
Value::Value(const char* text) : data_(std::string(text)) {}
Value::Value(std::string text) : data_(std::move(text)) {}
Value::Value(Array array) : data_(std::move(array)) {}
Value::Value(Object object) : data_(std::move(object)) {}

// Digits keep what a real would round away, which would make different states equal.
Value::Value(uint64_t integer) {
  if (integer <= INT64_MAX) {
    data_ = static_cast<int64_t>(integer);
  } else {
    data_ = std::to_string(integer);
  }
}

// JSON does not tell 10.0 from 10, so neither do we.
Value::Value(double real) {
  if (std::trunc(real) == real && std::abs(real) < 0x1p63) {
    data_ = static_cast<int64_t>(real);
  } else {
    data_ = real;
  }
}

Value::Value(const Value& other) = default;
Value::Value(Value&& other) noexcept = default;
Value& Value::operator=(const Value& other) = default;
Value& Value::operator=(Value&& other) noexcept = default;
Value::~Value() = default;

const Value* Value::find(std::string_view key) const {
  if (object() == nullptr) return nullptr;
  const auto member = std::ranges::find(*object(), key, &Member::key);
  return member == object()->end() ? nullptr : &member->value;
}

void Value::set(std::string key, Value value) {
  if (is_null()) data_ = Object();
  auto& members = std::get<Object>(data_);
  const auto member = std::ranges::find(members, key, &Member::key);
  if (member == members.end()) {
    members.push_back({std::move(key), std::move(value)});
  } else {
    member->value = std::move(value);
  }
}

std::string_view Value::type_name() const {
  constexpr std::array kNames{"null",     "true or false", "an integer", "a fraction",
                              "a string", "a list",        "an object"};
  return kNames.at(data_.index());
}

bool operator==(const Value& left, const Value& right) {
  if (left.data_.index() != right.data_.index()) return false;
  if (left.object() != nullptr) return same_members(*left.object(), *right.object());
  if (left.array() != nullptr) return *left.array() == *right.array();
  if (left.text() != nullptr) return *left.text() == *right.text();
  if (left.integer() != nullptr) return *left.integer() == *right.integer();
  if (left.real() != nullptr) return *left.real() == *right.real();
  return left.is_null() || *left.boolean() == *right.boolean();
}

}  // namespace met
