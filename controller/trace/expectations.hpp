// The "expect" of a trace file's step.
#pragma once

#include <string>
#include <vector>

#include "trace/fields.hpp"
#include "trace/trace.hpp"

namespace met {

// `nodes` is 0 if the trace does not say. Throws InputError.
Expectation read_expectation(const Field& field, int nodes, TraceStorage& storage,
                             std::vector<std::string>& warnings);
void warn_of_idle_checks(const Field& field, const Expectation& expected, int nodes,
                         std::vector<std::string>& warnings);

Value expectation_to_value(const Expectation& expected, int nodes);

}  // namespace met
