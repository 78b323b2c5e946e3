// What to explore: the "explore" section of a system file, as docs/exploring.md describes it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "explore/request_pattern.hpp"
#include "report/coverage.hpp"
#include "system/system.hpp"
#include "trace/trace.hpp"

namespace met {

inline constexpr int kMaxBound = 1'000'000;

// A name for the nodes whose state meets the conditions, such as "leader".
struct Role {
  std::string name;
  std::vector<Condition> conditions;
};

// The longest that a simulated run, and a message in it, may take.
struct SimulationLimits {
  int64_t duration_ns = 40'000'000'000;
  int64_t latency_ns = 100'000'000;
  // For --strategy crash-points: its one run ends once this many operations have succeeded. Else 0.
  int crash_point_operations = 0;
};

struct Scope {
  int nodes = 0;
  Bounds bounds;
  std::vector<RequestPattern> requests;
  // All that may happen, apart from the two that need a message.
  std::vector<Fault> faults;
  DiskUse disk_use = DiskUse::kNone;
  bool drops = false;
  bool duplicates = false;
  std::vector<PassTime> waits;
  // Messages are not chosen one by one, but go in order when time passes or all settles.
  bool delivers_in_order = false;
  // Whether the search goes on past a request that was refused and sent nothing.
  bool extends_refusals = false;
  // The time that the system needs to become quiet. 0 if its messages alone take it there.
  int64_t recovery_ns = 0;
  // Whether the ending then waits for the system to recover, and for how long it would.
  bool awaits_recovery = false;
  int64_t recover_within_ns = 60'000'000'000;

  // Nothing for the strategies that take short schedules.
  std::optional<SimulationLimits> simulation;
  std::vector<Role> roles;
  // The one that the workload's operations go to, from 1, or 0.
  int workload_role = 0;

  // The nodes whose states are looked at. Empty if the system has no inspection.
  std::vector<int> inspected;
  // Whether the file itself turns "agree" on, so that it is told if that compares nothing.
  bool asks_agree = false;
  bool asks_converge = false;
  Expectation always;
  Expectation when_quiet;
  // What holds from the start on. It is set only if that is anything.
  std::optional<Expectation> lasting;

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
  // Empty for the default.
  std::string strategy;
};

// Throws InputError.
Scope read_scope(const System& system, const ScopeOverrides& overrides);

// For a system that has turned out to converge by its timers: it is then compared only at the end
// of a schedule, once it has had time to recover.
Scope with_time_to_recover(Scope scope);

// Whether anything but a crash or a hang can fail a schedule.
bool has_checks(const Scope& scope);

}  // namespace met
