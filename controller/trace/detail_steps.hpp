// The keys and the words for the parts of a fault that fault_details.hpp has.
#pragma once

#include <optional>
#include <string>

#include "trace/fault_details.hpp"
#include "trace/fields.hpp"

namespace met {

// Each is of a whole step, and throws InputError.
std::optional<CrashPoint> read_crash_point(const Field& step);
Keeping read_keeping(const Field& step);
ThreadOrder read_thread_order(const Field& step);

void add_to_step(const CrashPoint& point, Value& step);
void add_to_step(const Keeping& keeping, Value& step);
void add_to_step(const ThreadOrder& order, Value& step);

// Each follows the words for its fault, and so starts with a space or a comma unless it is empty.
std::string describe(const CrashPoint& point);
std::string describe(const Keeping& keeping);
std::string describe(const ThreadOrder& order);

// "1 to 3, 5" for sorted numbers.
std::string describe_numbers(const std::vector<int>& numbers);

}  // namespace met
