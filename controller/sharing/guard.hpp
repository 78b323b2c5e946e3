// Checks the two things that sharing assumes: nodes repeat themselves, and a reset is complete.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "check/error_with_trace.hpp"
#include "check/executor.hpp"
#include "sharing/histories.hpp"
#include "support/errors.hpp"

namespace met {

struct FailingTrace {
  size_t input = 0;
  // In its input, from 0.
  uint64_t index = 0;
  Trace trace;
  Failure failure;
  // It failed on nodes that had just started.
  bool was_fresh = false;
};

// Two executions of one history that ended differently.
struct Mismatch {
  HistoryId history = 0;
  bool in_inspection = false;
  // Packed as in outputs.hpp.
  std::string earlier;
  std::string later;
};

// The nodes do not repeat themselves, so what has passed so far proves nothing.
class PassesAreInDoubt : public ErrorWithTrace {
 public:
  using ErrorWithTrace::ErrorWithTrace;
};

// A node did not do again what its record says.
class RecordsAreWrong : public PassesAreInDoubt {
 public:
  RecordsAreWrong(const std::string& text, const Mismatch& mismatch, const Trace* trace)
      : PassesAreInDoubt(text, trace), mismatch_(std::make_shared<Mismatch>(mismatch)) {}

  [[nodiscard]] const Mismatch& mismatch() const { return *mismatch_; }

 private:
  // So that a copy cannot throw.
  std::shared_ptr<const Mismatch> mismatch_;
};

// `what` passed, and then failed like this.
PassesAreInDoubt failed_audit(Cluster& cluster, const std::string& what, const Trace& trace,
                              const Failure& failure, bool was_fresh);

// A node ended in the history's last step, or in the inspection after it. Throws ControlError
// unless it does so again from a fresh start, as the traces that come there would otherwise just
// pass.
void require_crash_repeats(Cluster& cluster, Histories& histories, HistoryId id, bool in_inspection,
                           const Failure& crash);

// Finds out which assumption is false, by executing the history on fresh nodes, and throws
// RecordsAreWrong with the bytes that differed. `trace` is the one that showed it, if any did.
[[noreturn]] void report_mismatch(Cluster& cluster, Histories& histories, const Mismatch& mismatch,
                                  const Trace* trace = nullptr);

struct Comparison {
  bool failure_comes_first = false;
  // Nodes to inspect at the end, whether or not the trace checks them.
  std::vector<int> inspected;
};

// Executes a whole trace on a cluster that has been reset, and compares each step with its record.
// Throws ControlError as above, unless the trace fails and the `failure_comes_first`.
std::optional<Failure> replay_and_compare(Executor& executor, Histories& histories,
                                          const Trace& trace, const Comparison& comparison);

// Executes a failing trace again from a fresh start, and returns that failure. Throws ControlError
// if it does not fail in the same way.
Failure confirm(Cluster& cluster, const FailingTrace& failing, const std::string& title);

// Which traces are executed again: a seeded one from each of a row of stretches, which start short
// and grow, so that small runs are audited as well as large ones.
class AuditPlan {
 public:
  explicit AuditPlan(uint64_t seed) : seed_(seed) {}

  struct Audit {
    uint64_t position;
    bool from_fresh_start;
  };
  // The first at `position` or later. Positions must not go back.
  Audit next_from(uint64_t position);

 private:
  uint64_t seed_;
  uint64_t stretch_ = 0;
  uint64_t start_ = 0;
};

}  // namespace met
