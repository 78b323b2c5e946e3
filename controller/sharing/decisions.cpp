#include "sharing/decisions.hpp"

namespace met {

bool Decisions::add(uint64_t offset, uint64_t count, Followed followed, size_t steps) {
  constexpr size_t kMaxStretches = 100'000;
  if (offset == end_ && followed != Followed::kBlocked) {
    const bool passed = followed == Followed::kOnward;
    if (passed && !stretches_.empty() && stretches_.back().passed) {
      stretches_.back().count += count;
    } else {
      stretches_.push_back({offset, count, passed, steps});
    }
    end_ += count;
  }
  // What lies beyond a hang may hang too, and each costs the timeout.
  return followed != Followed::kCrashOrHang && stretches_.size() < kMaxStretches;
}

void Decisions::tell(DecisionListener& listener) const {
  for (const auto& [offset, count, passed, steps] : stretches_) {
    if (!listener.wants(offset)) return;
    passed ? listener.passed(offset, count) : listener.undecided(offset, count, steps);
  }
}

}  // namespace met
