// What to explore: the "explore" section of a system file, as docs/exploring.md describes it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "explore/request_pattern.hpp"
#include "report/coverage.hpp"
#include "system/system.hpp"
#include "trace/trace.hpp"

namespace met {

inline constexpr int kMaxBound = 1'000'000;

struct Scope {
  int nodes = 0;
  Bounds bounds;
  std::vector<RequestPattern> requests;
  // All that may happen, apart from the two that need a message.
  std::vector<Fault> faults;
  bool drops = false;
  bool duplicates = false;
  std::vector<PassTime> waits;
  // Messages are not chosen one by one, but go in order when time passes or all settles.
  bool delivers_in_order = false;
  // Whether the search goes on past a request that was refused and sent nothing.
  bool extends_refusals = false;
  // The time that the system needs to become quiet. 0 if its messages alone take it there.
  int64_t recovery_ns = 0;

  // The nodes whose states are looked at. Empty if the system has no inspection.
  std::vector<int> inspected;
  // Whether the file itself turns "agree" on, so that it is told if that compares nothing.
  bool asks_agree = false;
  Expectation always;
  Expectation when_quiet;

  // Safe lines about keys and flags that have no effect.
  std::vector<std::string> warnings;
};

// From the command line. Negative numbers leave the system file's.
struct ScopeOverrides {
  int64_t nodes = -1;
  int64_t requests = -1;
  int64_t faults = -1;
  int64_t waits = -1;
  int64_t events = -1;
  // Kinds of fault with commas between, or "none".
  std::string fault_kinds;
};

// Throws InputError.
Scope read_scope(const System& system, const ScopeOverrides& overrides);

// Whether anything but a crash or a hang can fail a schedule.
bool has_checks(const Scope& scope);

}  // namespace met
