// Whether a run in which nothing failed has shown anything.
#pragma once

#include <string>
#include <vector>

#include "check/counts.hpp"

namespace met {

struct RunFacts {
  bool is_exploration = false;
  // Every schedule of at least one round was taken, and so the start's state was seen too.
  bool has_full_round = false;
  // What never took effect in it may well have in the others.
  bool is_shard = false;
};

struct Assessment {
  // One for each pattern, fault, check or rule that never took effect, with the likely cause.
  std::vector<std::string> warnings;
  // Why the run is no pass; empty if it is one.
  std::string no_verdict;
  // The cause is a mistake in the system file.
  bool is_bad_input = false;
};

Assessment assess(const Counts& counts, const RunFacts& facts);

}  // namespace met
