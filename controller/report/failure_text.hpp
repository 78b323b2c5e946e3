// A failure as a person reads it.
#pragma once

#include <string>

#include "cluster/verdict.hpp"
#include "trace/trace.hpp"

namespace met {

// With its keys in the order of those of `model`, so that the two can be compared by eye.
Value in_order_of(const Value& model, Value value);

// Both values, one above the other, with each place where they differ marked.
std::string show_difference(const Value& expected, const Value& actual,
                            const std::string& expected_title, const std::string& actual_title,
                            bool colour);

// The events up to the failing one, the verdict and its evidence.
std::string show_failure(const Trace& trace, const Failure& failure, bool colour);

}  // namespace met
