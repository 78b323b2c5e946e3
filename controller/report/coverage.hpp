// What an exploration covered in full, and what it only sampled.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "trace/fields.hpp"

namespace met {

// The most of each that one schedule may have.
struct Bounds {
  int requests = 0;
  int faults = 0;
  int waits = 0;
  int events = 0;

  // The exhaustive search goes in rounds: round N allows N of each, short of these bounds.
  [[nodiscard]] int rounds() const;
  [[nodiscard]] Bounds in_round(int round) const;
};

struct Coverage {
  int nodes = 0;
  Bounds bounds;
  int full_rounds = 0;
  // Schedules. The exhaustive ones include those of a round that did not finish.
  uint64_t exhaustive = 0;
  uint64_t sampled = 0;
  // Some schedule could have gone on past the bound on events.
  bool was_cut_short = false;
  // The exhaustive search took only one of the forms that some fault has.
  bool has_varied_faults = false;
  // What was sampled are long simulated runs.
  bool is_simulation = false;
  // Of a simulation: the real time up to its first failure, before any shrinking.
  std::optional<int64_t> found_after_ms;
  // Of --strategy crash-points: how many its run has, and how many were taken.
  uint64_t crash_points = 0;
  uint64_t crash_points_taken = 0;

  // Takes in another shard's.
  void add(const Coverage& other);
};

Value to_value(const Coverage& coverage);
// Throws InputError.
Coverage read_coverage(const Field& field);
// Whole lines, for a terminal.
std::string describe(const Coverage& coverage);

}  // namespace met
