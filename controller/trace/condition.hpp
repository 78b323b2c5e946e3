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
};

// From one object or a list of them. Throws InputError.
std::vector<Condition> read_conditions(const Field& field);
Value to_value(const std::vector<Condition>& conditions);

// Of the first that is broken, such as "has -1 at /total, where it must be at least 0". A place
// that does not exist breaks its condition.
std::optional<std::string> first_breach(const std::vector<Condition>& conditions,
                                        const Value& value);

}  // namespace met
