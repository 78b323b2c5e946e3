// Something that happens when the virtual clock reaches a deadline.
#pragma once

#include <cstdint>

#include "channel/records.hpp"
#include "kernel/base/list.hpp"

namespace met::kernel {

using channel::kNever;

struct Timer {
  // Says which type derives from this one.
  enum class Kind : uint8_t { kTimeout, kFile, kSignal };

  explicit Timer(Kind timer_kind) : kind(timer_kind) {}

  Kind kind;
  // One that counts processor time is in no list, and its deadline is how much of that is left.
  bool counts_work = false;
  int64_t deadline_ns = kNever;
  int64_t interval_ns = 0;
  Links<Timer> links;
};

// Replaces any earlier deadline. Timers with equal deadlines fire in the order of this call.
void arm(Timer& timer, int64_t deadline_ns);
void disarm(Timer& timer);
void fire_due_timers();
int64_t earliest_deadline_ns();

}  // namespace met::kernel
