#include "campaign/verdict_collector.hpp"

#include <utility>

#include "report/saved_failure.hpp"
#include "support/hash.hpp"

namespace met {
namespace {

// Differences of this telescope, so a range adds the same to the digest however it is cut up.
uint64_t boundary(size_t input, uint64_t index) { return mixed(mixed(input + 1) + index); }

}  // namespace

VerdictCollector::VerdictCollector(const Result& earlier, bool keep_going, size_t max_kept)
    : steps_executed(earlier.steps_executed),
      audited(earlier.audited),
      keep_going_(keep_going),
      max_kept_(max_kept),
      totals_{earlier.traces, earlier.failed, earlier.failing_digest,
              earlier.checked.value_or(Counts{.is_whole = earlier.traces == 0})} {
  for (const KeptFailure& failure : earlier.failures) kept_keys_.insert(failure.key);
  if (!keep_going && earlier.failed != 0) stop();
}

void VerdictCollector::add_counts(const Counts& counts) {
  const std::scoped_lock lock(mutex_);
  totals_.checked.add(counts);
}

void VerdictCollector::pass(uint64_t position, uint64_t count) {
  if (count != 0) record(position, {count});
}

void VerdictCollector::fail(uint64_t position, uint64_t count, FailingTrace failing) {
  if (!keep_going_) lower_limit(position + 1);
  record(position, {keep_going_ ? count : 1, std::move(failing)});
}

void VerdictCollector::lower_limit(uint64_t position) {
  uint64_t limit = limit_;
  while (position < limit && !limit_.compare_exchange_weak(limit, position)) {
  }
}

void VerdictCollector::abort_at(uint64_t position, std::exception_ptr error) {
  lower_limit(position);
  const std::scoped_lock lock(mutex_);
  if (position >= error_position_) return;
  error_position_ = position;
  error_ = std::move(error);
}

void VerdictCollector::record(uint64_t position, Entry entry) {
  const std::scoped_lock lock(mutex_);
  if (entry.failing && kept_keys_.size() >= max_kept_) {
    entry.failing = FailingTrace{entry.failing->input, entry.failing->index};
  }
  ahead_.emplace(position, std::move(entry));
  while (!ahead_.empty() && ahead_.begin()->first == totals_.covered &&
         (keep_going_ || totals_.failed == 0)) {
    count(ahead_.begin()->second);
    ahead_.erase(ahead_.begin());
  }
}

void VerdictCollector::count(Entry& entry) {
  totals_.covered += entry.count;
  if (!entry.failing) return;
  FailingTrace& failing = *entry.failing;
  totals_.failed += entry.count;
  totals_.failing_digest +=
      boundary(failing.input, failing.index + entry.count) - boundary(failing.input, failing.index);
  if (kept_keys_.size() < max_kept_ &&
      kept_keys_.insert(failure_key(failing.trace, failing.failure)).second) {
    totals_.new_failures.push_back(std::move(failing));
  }
}

Totals VerdictCollector::take_totals() {
  const std::scoped_lock lock(mutex_);
  return {totals_.covered, totals_.failed, totals_.failing_digest, totals_.checked,
          std::exchange(totals_.new_failures, {})};
}

std::exception_ptr VerdictCollector::error() {
  const std::scoped_lock lock(mutex_);
  const bool failed_first =
      !keep_going_ && totals_.failed != 0 && totals_.covered <= error_position_;
  return failed_first ? nullptr : error_;
}

}  // namespace met
