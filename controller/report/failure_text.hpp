// A failure as a person reads it.
#pragma once

#include <string>
#include <utility>

#include "trace/trace.hpp"
#include "trace/verdict.hpp"

namespace met {

// Both values, one above the other, with each place where they differ marked.
std::string show_difference(const Value& expected, const Value& actual,
                            const std::string& expected_title, const std::string& actual_title,
                            bool colour);

// What its expected and its actual value are called.
std::pair<std::string, std::string> titles_of(const Failure& failure);

// With its evidence.
std::string show_verdict(const Failure& failure, bool colour);

// The events up to the failing one, the verdict and its evidence.
std::string show_failure(const Trace& trace, const Failure& failure, bool colour);

}  // namespace met
