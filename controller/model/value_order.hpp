#pragma once

#include <compare>

#include "trace/value.hpp"

namespace met {

// The order of sets in docs/models.md. The order of an object's keys makes no difference.
std::weak_ordering compare_values(const Value& left, const Value& right);

void sort_values(Value::Array& values);

}  // namespace met
