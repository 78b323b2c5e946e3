// Joins what the jobs of a run find.

#pragma once

#include <atomic>
#include <cstdint>
#include <exception>
#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "report/result.hpp"
#include "sharing/guard.hpp"
#include "trace/trace.hpp"
#include "trace/verdict.hpp"

namespace met {

struct Totals {
  uint64_t covered = 0;
  uint64_t failed = 0;
  uint64_t failing_digest = 0;
  Counts checked;
  // Those to keep that no earlier tally gave.
  std::vector<FailingTrace> new_failures;
};

// Collects verdicts from jobs in any order and counts them in the order of positions, so that the
// result does not depend on how many jobs there are.
//
// It assumes that each position is reported once. It is for any thread.
class VerdictCollector {
 public:
  // Goes on from `earlier`.
  VerdictCollector(const Result& earlier, bool keep_going, size_t max_kept);

  // Ahead of the verdicts that they belong to, so that no checkpoint has those without them.
  void add_counts(const Counts& counts);
  void pass(uint64_t position, uint64_t count);
  // `count` consecutive traces of one input, which are the same up to the failing step.
  void fail(uint64_t position, uint64_t count, FailingTrace failing);
  // The run cannot go beyond `position`. The earliest such error counts.
  void abort_at(uint64_t position, std::exception_ptr error);

  // No position from here on is wanted.
  [[nodiscard]] uint64_t limit() const { return limit_.load(std::memory_order_relaxed); }
  void stop() { limit_ = 0; }

  Totals take_totals();
  // Null unless an error comes before the failure that stopped the run.
  [[nodiscard]] std::exception_ptr error();

  std::atomic<uint64_t> steps_executed = 0;
  std::atomic<uint64_t> audited = 0;

 private:
  struct Entry {
    uint64_t count = 0;
    std::optional<FailingTrace> failing;
  };

  void record(uint64_t position, Entry entry);
  void count(Entry& entry);
  void lower_limit(uint64_t position);

  std::mutex mutex_;
  bool keep_going_;
  size_t max_kept_;
  Totals totals_;
  std::map<uint64_t, Entry> ahead_;
  std::set<std::string> kept_keys_;
  std::atomic<uint64_t> limit_ = UINT64_MAX;
  std::exception_ptr error_;
  uint64_t error_position_ = UINT64_MAX;
};

}  // namespace met
