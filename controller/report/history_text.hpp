// The result of checking a history, for people and for programs.
#pragma once

#include <string>
#include <vector>

#include "check/history/history_check.hpp"

namespace met {

// Whole lines, for a terminal.
std::string describe(const HistoryResult& result, const std::vector<Operation>& history,
                     HistoryKind kind);

// As docs/histories.md describes it.
Value to_document(const HistoryResult& result, const std::vector<Operation>& history);

// What stands for that until the check has ended, and after an error.
Value unfinished_history_document(const std::string& reason);

}  // namespace met
