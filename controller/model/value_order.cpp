#include "model/value_order.hpp"

#include <algorithm>

namespace met {
namespace {

enum class Rank : uint8_t { kNull, kBoolean, kInteger, kReal, kText, kArray, kObject };

Rank rank_of(const Value& value) {
  if (value.boolean() != nullptr) return Rank::kBoolean;
  if (value.integer() != nullptr) return Rank::kInteger;
  if (value.real() != nullptr) return Rank::kReal;
  if (value.text() != nullptr) return Rank::kText;
  if (value.array() != nullptr) return Rank::kArray;
  return value.object() != nullptr ? Rank::kObject : Rank::kNull;
}

std::vector<const Value::Member*> by_key(const Value::Object& object) {
  std::vector<const Value::Member*> members;
  members.reserve(object.size());
  for (const Value::Member& member : object) members.push_back(&member);
  std::ranges::sort(members, {}, &Value::Member::key);
  return members;
}

std::weak_ordering compare_members(const Value::Member* left, const Value::Member* right) {
  if (left->key != right->key) return left->key <=> right->key;
  return compare_values(left->value, right->value);
}

template <typename List, typename Compare>
std::weak_ordering compare_lists(const List& left, const List& right, Compare compare) {
  return std::lexicographical_compare_three_way(left.begin(), left.end(), right.begin(),
                                                right.end(), compare);
}

}  // namespace

std::weak_ordering compare_values(const Value& left, const Value& right) {
  if (rank_of(left) != rank_of(right)) return rank_of(left) <=> rank_of(right);
  switch (rank_of(left)) {
    case Rank::kNull: break;
    case Rank::kBoolean: return *left.boolean() <=> *right.boolean();
    case Rank::kInteger: return *left.integer() <=> *right.integer();
    case Rank::kReal: return std::weak_order(*left.real(), *right.real());
    case Rank::kText: return *left.text() <=> *right.text();
    case Rank::kArray: return compare_lists(*left.array(), *right.array(), compare_values);
    case Rank::kObject:
      return compare_lists(by_key(*left.object()), by_key(*right.object()), compare_members);
  }
  return std::weak_ordering::equivalent;
}

void sort_values(Value::Array& values) {
  std::ranges::sort(values, [](const Value& left, const Value& right) {
    return std::is_lt(compare_values(left, right));
  });
}

}  // namespace met
