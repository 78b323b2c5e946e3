// The JSON that stands for TLA+ values, described in docs/models.md.
#pragma once

#include <utility>
#include <vector>

#include "trace/value.hpp"

namespace met {

Value set_value(Value::Array members);
// The pairs are key and value.
Value function_value(std::vector<std::pair<Value, Value>> pairs);
// Whether it is Met.tla's MetUnchecked.
bool is_unchecked(const Value& value);
// Null, or a list or object with nothing in it.
bool is_empty(const Value& value);

}  // namespace met
