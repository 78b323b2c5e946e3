// What clients asked of a system and were told, in Jepsen's terms.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

#include "system/workload.hpp"
#include "trace/value.hpp"

namespace met {

// The end of an operation that may still take effect at any later time.
inline constexpr size_t kOpenEnd = SIZE_MAX;

struct Operation {
  enum class Function : uint8_t { kRead, kWrite, kCas, kAdd };
  enum class Outcome : uint8_t { kOk, kFailed, kUnknown };

  // As JSON. The key is empty where the history has just one.
  std::string process;
  std::string key;
  Function function = Function::kRead;
  Outcome outcome = Outcome::kUnknown;
  // What was read, written or added. For a cas, a list of the old value and the new one.
  Value value;
  // Places in the order of all invocations and completions, from 1.
  size_t start = 0;
  size_t end = kOpenEnd;
  // In its file. The second is 0 if it was never completed.
  int start_line = 0;
  int end_line = 0;
};

// As Jepsen calls them, by Operation::Function and Operation::Outcome.
inline constexpr std::array kFunctionNames{"read", "write", "cas", "add"};
inline constexpr std::array kOutcomeNames{"ok", "fail", "info"};

// Those of one key, in the order of their starts.
using Operations = std::vector<const Operation*>;

struct HistoryRules {
  HistoryKind kind = HistoryKind::kRegister;
  // For a set or a counter.
  bool is_eventual = false;
  // If so, whether the system had settled before the last read, which must then show all.
  bool is_last_read_final = true;
};

struct HistoryLimits {
  std::chrono::steady_clock::time_point deadline = std::chrono::steady_clock::time_point::max();
  size_t max_bytes = size_t{1} << 30;
};

// What a check makes of one key's operations.
struct HistoryVerdict {
  enum class Kind : uint8_t { kValid, kInvalid, kUndecided };

  Kind kind = Kind::kValid;
  // One safe sentence with no full stop, unless it is valid.
  std::string reason;
  // The few operations that show it to be invalid.
  Operations evidence;
  // Results that were held against the other operations.
  uint64_t compared = 0;
  // Acknowledged changes that no read came after.
  uint64_t unread = 0;
};

}  // namespace met
