#pragma once

#include <string>
#include <vector>

#include "support/line_pattern.hpp"
#include "trace/condition.hpp"

namespace met {

// As read_conditions, with variables filled in, and with a warning for those that check nothing.
std::vector<Condition> read_checked_conditions(const Field& field,
                                               std::vector<std::string>& warnings,
                                               ConditionsOn subject = ConditionsOn::kOneValue);

// One pattern or a list of them. Throws InputError.
std::vector<LinePattern> read_line_patterns(const Field& field);

}  // namespace met
