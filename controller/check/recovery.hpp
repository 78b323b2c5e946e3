// The `recover` event.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "check/executor.hpp"

namespace met {

// The check of a "no recovery" in which some operation has never succeeded in the whole trace. The
// system file is then more likely to be at fault than the system.
inline constexpr const char* kNeverServed = "never served";

// A recovery's own operations are numbered from here: far above a trace's requests, and within 32
// bits for the values.
inline constexpr int kFirstProbeNumber = 2'000'000'000;

// Lets time pass until the system serves and agrees. With a workload, a client of its own reads
// every key and then makes one change, and these operations are part of the history.
//
// It assumes that the trace has repaired whatever it means to: nodes that are down or paused stay
// so.
class Recovery {
 public:
  Recovery(Executor& executor, const Recover& event);

  // Throws Failed if the time runs out, and all that the executor throws.
  void run();

 private:
  // As a supervisor would, since a node may take a while to stop over a failed call.
  void restart_stopped_nodes();
  // Each says what is still amiss, if anything.
  std::optional<Failure> try_all(bool is_last_try);
  std::optional<Failure> try_to_agree(bool is_last_try);
  std::optional<Failure> try_reads(const std::string& key);
  std::optional<Failure> try_change();
  [[nodiscard]] Failure unserved(const std::string& operation, const std::string& what) const;
  const Invocation& perform(const std::string& operation, int node, const std::string& key);

  Executor& executor_;
  Cluster& cluster_;
  const std::optional<Workload>& workload_;
  const Recover& event_;
  // Those that take clients, with the last that served one first.
  std::vector<int> nodes_;
  // All that were running as it began.
  std::vector<int> running_;
  bool has_changed_ = false;
};

}  // namespace met
