// What one simulated run is like.
#pragma once

#include <cstdint>
#include <set>
#include <string_view>

#include "explore/scope.hpp"
#include "support/draws.hpp"

namespace met {

// Each run draws its own, as no one setting suits all bugs: a fault that is always on hides what
// happens without it, and a key that is always overwritten hides its loss. All times are multiples
// of the tick, and all chances are in percent.
struct Mix {
  Mix(const Scope& scope, const System& system, Draws& draws);

  // A time about as long as `mean_ns`.
  [[nodiscard]] int64_t around(int64_t mean_ns, Draws& draws) const;
  // About as long as a message and its answer take, or no time.
  [[nodiscard]] int64_t moment(Draws& draws) const;
  [[nodiscard]] int64_t in_ticks(int64_t time_ns) const {
    return (time_ns + tick_ns - 1) / tick_ns * tick_ns;
  }

  // Events happen only at these, so that the times in a trace are round.
  int64_t tick_ns = 1'000'000;
  int64_t duration_ns = 0;
  Latency latency;

  // Between a client's operations.
  int64_t pause_ns = 0;
  int reads = 0;
  int admin = 0;
  // That a client leaves a node which serves it.
  int roaming = 0;
  // That a client goes at once to a node which has changed.
  int chasing = 0;
  // That a change goes to a key, beside the one before. Below 100, later keys are seldom
  // overwritten.
  int key_spread = 100;

  std::set<std::string_view> fault_kinds;
  // The most in the run, and whether that ends once they are over and clients are served again.
  int faults = 0;
  bool ends_with_faults = false;
  // The run ends once this many operations have succeeded.
  uint64_t enough_successes = UINT64_MAX;
  // From the first fault on, clients only read, so that nothing overwrites what it has done.
  bool reads_after_fault = false;
  // From one fault to the next, and to its repair.
  int64_t fault_gap_ns = 0;
  int64_t fault_length_ns = 0;
  size_t faults_at_once = 1;
  // That a fault waits for a node to change, and then strikes that one.
  int aiming = 0;
};

}  // namespace met
