// The faults of a simulated run that are conditions, and not blows: slow disks and thread orders.
#pragma once

#include "explore/simulation/run.hpp"

namespace met {

bool is_lasting(const Fault& fault);

// They last to the end of the run, beneath the other faults, since most bugs that need one also
// need a crash or an election. They are drawn anew now and then, so one run meets many orders, and
// do not count against its bound on faults.
class LastingFaults {
 public:
  explicit LastingFaults(SimulatedRun& run);

  [[nodiscard]] int64_t next_action_ns() const { return next_ns_; }
  // Takes those that are due, once the system `has_served`. False if the system failed.
  bool act(bool has_served);

 private:
  SimulatedRun& run_;
  // Of those that the run has.
  std::set<Fault::Kind> kinds_;
  int64_t next_ns_ = kNotPlanned;
};

}  // namespace met
