// A register's operations, cut down to what decides whether they can be ordered.
#pragma once

#include <cstdint>
#include <vector>

#include "check/history/operation.hpp"

namespace met {

// Equal values have equal numbers, from 0 for null, with which a register starts.
using ValueNumber = uint32_t;
inline constexpr ValueNumber kNoValue = UINT32_MAX;

// A read only needs a value, a write only leaves one, and a cas does both.
struct Access {
  ValueNumber needs = kNoValue;
  ValueNumber leaves = kNoValue;
  size_t start = 0;
  size_t end = kOpenEnd;
  // It may also have had no effect. One with an open end always may.
  bool is_optional = false;
  const Operation* operation = nullptr;

  [[nodiscard]] bool is_read() const { return leaves == kNoValue; }
  [[nodiscard]] bool is_write() const { return needs == kNoValue; }
};

struct RegisterHistory {
  // In the order of their starts.
  std::vector<Access> accesses;
  size_t value_count = 1;
  // For a stretch out of a longer history, before which the register may have held anything.
  bool starts_with_any_value = false;
};

}  // namespace met
