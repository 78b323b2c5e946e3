// What a user requires of a reply or a state, short of naming the whole of it.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "trace/pointer.hpp"

namespace met {

struct Condition {
  enum class Test : uint8_t {
    kEquals,
    kDiffers,
    kOneOf,
    kAtLeast,
    kAtMost,
    kContains,
    // The rest compare a node's state with other nodes' or with earlier ones.
    kSame,
    kSameFor,
    kUnique,
    kNeverFalls,
  };

  [[nodiscard]] bool compares_states() const { return test >= Test::kSame; }
  [[nodiscard]] bool needs_earlier_states() const { return test > Test::kSame; }

  // `*` stands for every key or index.
  Pointer at;
  Test test = Test::kEquals;
  Value operand;
  // As JSON on one line, which tells it from other conditions.
  std::string name;
  // It says nothing of a value that does not meet all of these.
  std::vector<Condition> where;
  // For kSameFor, the operand as a pointer.
  Pointer same_for;
  // For kNeverFalls.
  bool across_restarts = false;
};

// Whether a place takes only conditions on one value, or also those that compare states.
enum class ConditionsOn : uint8_t { kOneValue, kStates };

// From one object or a list of them. Throws InputError.
std::vector<Condition> read_conditions(const Field& field,
                                       ConditionsOn subject = ConditionsOn::kOneValue);
Value to_value(const std::vector<Condition>& conditions);

struct ConditionResult {
  // The places that were looked at. A `*` over an empty list or object gives none.
  uint64_t compared = 0;
  // Such as "has -1 at /total, where it must be at least 0".
  std::optional<std::string> breach;
};

// Of a condition on one value. A place that does not exist breaks it.
ConditionResult evaluate(const Condition& condition, const Value& value);
bool meets(const Value& value, const std::vector<Condition>& conditions);

// Calls `visit` for each place that `at` stands for, with null for one that does not exist, until
// that gives a breach.
using PlaceVisitor = std::function<std::optional<std::string>(const Pointer&, const Value*)>;
ConditionResult visit_places(const Condition& condition, const Value& value,
                             const PlaceVisitor& visit);
// Such as "has 7 at /total".
std::string describe_place(const Pointer& place, const Value* value);

// Also of the text of an integer.
std::optional<long double> number_in(const Value& value);

}  // namespace met
