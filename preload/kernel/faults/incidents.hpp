// What all faults inside a step share.
#pragma once

#include <string_view>

#include "channel/faults.hpp"
#include "kernel/state.hpp"

namespace met::kernel {

using channel::Incident;

inline channel::Faults& faults() { return segment().faults; }

// An incident with no thread is the current one's.
void report_incident(Incident incident, std::string_view text);

// Counts a call of that kind, and tells whether the node is to die at it.
inline bool reaches_crash_point(channel::CallKind kind, bool is_after) {
  channel::CrashPoint& point = faults().crash;
  return (point.calls & kind) != 0 && point.is_after == is_after && !faults().is_inspection &&
         --point.countdown == 0;
}

// Keeps the turn, so that no thread of the node does anything more.
[[noreturn]] void stop_at(long call, channel::CallKind kind, bool is_after, std::string_view file);

}  // namespace met::kernel
