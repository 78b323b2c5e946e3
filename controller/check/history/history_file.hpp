// Histories in Jepsen's form, as JSON or EDN. docs/histories.md describes them.
#pragma once

#include <string>
#include <vector>

#include "check/history/operation.hpp"

namespace met {

// In the order of their starts. Throws InputError, naming the line.
std::vector<Operation> read_history(const std::string& path, HistoryKind kind);

}  // namespace met
