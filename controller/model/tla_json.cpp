#include "model/tla_json.hpp"

#include <algorithm>

#include "model/value_order.hpp"
#include "support/flat_map.hpp"
#include "trace/json.hpp"

namespace met {

Value set_value(Value::Array members) {
  sort_values(members);
  return members;
}

Value function_value(std::vector<std::pair<Value, Value>> pairs) {
  std::ranges::sort(pairs, [](const auto& left, const auto& right) {
    return std::is_lt(compare_values(left.first, right.first));
  });
  bool is_sequence = true;
  bool has_plain_keys = true;
  FlatMap<std::string, bool> names;
  for (size_t i = 0; i < pairs.size(); ++i) {
    const Value& key = pairs[i].first;
    is_sequence = is_sequence && key == Value(uint64_t{i + 1});
    // 1 and "1" would become one key.
    has_plain_keys = has_plain_keys && (key.text() != nullptr || key.integer() != nullptr) &&
                     names.emplace(to_plain_text(key), true).second;
  }
  if (has_plain_keys && !is_sequence) {
    Value::Object members;
    for (auto& [key, value] : pairs) members.push_back({to_plain_text(key), std::move(value)});
    return members;
  }
  Value::Array items;
  for (auto& [key, value] : pairs) {
    items.push_back(is_sequence ? std::move(value) : Value(Value::Array{key, value}));
  }
  return items;
}

bool is_unchecked(const Value& value) { return value.find("metUnchecked") != nullptr; }

bool is_empty(const Value& value) {
  return value.is_null() || value == Value::Array() || value == Value::Object();
}

}  // namespace met
