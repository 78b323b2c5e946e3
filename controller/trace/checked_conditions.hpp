#pragma once

#include <string>
#include <vector>

#include "trace/condition.hpp"

namespace met {

// As read_conditions, with variables filled in, and with a warning for those that check nothing.
std::vector<Condition> read_checked_conditions(const Field& field,
                                               std::vector<std::string>& warnings);

}  // namespace met
