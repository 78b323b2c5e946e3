// What a user requires of a reply or a state, short of naming the whole of it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "trace/pointer.hpp"

namespace met {

struct Condition {
  enum class Test : uint8_t { kEquals, kDiffers, kOneOf, kAtLeast, kAtMost, kContains };

  // `*` stands for every key or index.
  Pointer at;
  Test test = Test::kEquals;
  Value operand;
  // As JSON on one line, which tells it from other conditions.
  std::string name;
};

// From one object or a list of them. Throws InputError.
std::vector<Condition> read_conditions(const Field& field);
Value to_value(const std::vector<Condition>& conditions);

struct ConditionResult {
  // The places that were looked at. A `*` over an empty list or object gives none.
  uint64_t compared = 0;
  // Such as "has -1 at /total, where it must be at least 0".
  std::optional<std::string> breach;
};

// A place that does not exist breaks the condition.
ConditionResult evaluate(const Condition& condition, const Value& value);

}  // namespace met
