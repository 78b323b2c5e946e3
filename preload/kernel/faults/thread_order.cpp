#include "kernel/faults/thread_order.hpp"

#include <sys/prctl.h>

#include "kernel/base/real.hpp"
#include "kernel/random.hpp"
#include "kernel/tasks/scheduler.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

// Beyond these, further calls of a loop are one site.
constexpr uint8_t kMostRepeats = 7;
constexpr uint32_t kMostLightCalls = 31;
// A thread that takes a lock this often with no call is taken to be waiting for what the lock
// guards.
constexpr uint32_t kLocksOfSpinner = 10'000;
// A seed picks one site in this many, or in up to 16 times as many.
constexpr uint64_t kDensestSites = 8;
constexpr uint64_t kDensities = 5;
// A hold is the longest one, halved fewer than this many times.
constexpr uint64_t kHoldHalvings = 8;
// Threads that wake each other in turn must not starve a third one for ever.
constexpr uint32_t kChoicesUntilOldest = 64;

enum class Purpose : uint8_t { kDensity, kPriority, kChange, kHold, kLength, kThread };

uint64_t draw_for(Purpose purpose, uint64_t subject) {
  return mix(mix(mix(faults().threads.seed) + static_cast<uint64_t>(purpose)) + subject);
}

uint64_t thread_at(const Thread& thread, uint32_t site) {
  return (uint64_t{site} << 32U) + static_cast<uint64_t>(thread.id);
}

bool is_picked(Purpose purpose, uint32_t site) {
  const uint64_t density = draw_for(Purpose::kDensity, static_cast<uint64_t>(purpose)) % kDensities;
  return draw_for(purpose, site) % (kDensestSites << density) == 0;
}

// Addresses would tell sites apart better, but differ with each machine's libraries.
uint32_t enter_site(RecentCalls& recent, long call, bool is_after) {
  if (call < 0) {
    ++recent.light_calls;
  } else if (!is_after) {
    const bool is_repeated = call == recent.last;
    recent.repeats = is_repeated ? std::min<uint8_t>(recent.repeats + 1, kMostRepeats) : 0;
    if (!is_repeated) recent.other = recent.last;
    recent.last = static_cast<int32_t>(call);
    recent.light_calls = 0;
  }
  uint64_t site = is_after ? 1 : 0;
  for (const long part : {call, long{recent.last}, long{recent.other}, long{recent.repeats},
                          long{std::min(recent.light_calls, kMostLightCalls)}}) {
    site = mix(site + static_cast<uint64_t>(part));
  }
  return static_cast<uint32_t>(site % channel::kSites) + 1;
}

uint64_t priority_of(const Thread& thread) {
  // It may be spinning until any of the others has done something.
  if (thread.has_yielded) return 0;
  return draw_for(Purpose::kPriority, thread_at(thread, thread.priority_site)) | 1U;
}

Thread* highest_runnable() {
  Thread* highest = nullptr;
  for (Thread& thread : state().runnable) {
    if (highest == nullptr || priority_of(thread) > priority_of(*highest)) highest = &thread;
  }
  return highest;
}

// 0 if the thread is not held there.
int64_t hold_ns(const Thread& thread, uint32_t site) {
  const channel::ThreadOrder& order = faults().threads;
  const bool is_spared = ((order.spared_sites[(site - 1) / 64] >> ((site - 1) % 64)) & 1U) != 0;
  if (is_spared || !is_picked(Purpose::kHold, site)) return 0;
  // Threads differ at one site, so that a later one can overtake an earlier one there.
  const uint64_t own = draw_for(Purpose::kThread, thread_at(thread, site)) % 4;
  if (own == 3) return 0;
  const int64_t length_ns =
      order.longest_hold_ns >> (draw_for(Purpose::kLength, site) % kHoldHalvings + own / 2);
  return length_ns - length_ns % (length_ns > kMillisecondNs ? kMillisecondNs : kMicrosecondNs);
}

void report_of_self(const Incident& incident) {
  char name[16] = {};
  real(SYS_prctl, PR_GET_NAME, name);
  report_incident(incident, name);
}

bool is_paused() { return faults().is_inspection || state().step.has_spun; }

bool is_first_overtaking() { return state().step.overtakings++ == 0; }

}  // namespace

void pass_switch_point(long call, bool is_after) {
  Thread& self = current_thread();
  const bool is_alone = state().live_processes == 1 && !has_several_threads(*self.process);
  if (is_paused() || is_alone) return;
  if (self.recent_calls.order_seed != faults().threads.seed) {
    self.recent_calls = {faults().threads.seed};
    self.priority_site = 0;
  }
  if (!state().carrier->has_short_ticks) set_ticks(*state().carrier, true);
  const uint32_t site = enter_site(self.recent_calls, call, is_after);
  if (call == channel::kLockCall && self.recent_calls.light_calls % kLocksOfSpinner == 0) {
    ++state().calls;
    return make_way_for_others();
  }
  Incident incident = {Incident::Kind::kHeld, is_after, static_cast<int32_t>(call)};
  if (const int64_t length_ns = hold_ns(self, site); length_ns != 0) {
    incident.site = site;
    incident.duration_ns = length_ns;
    report_of_self(incident);
    const int64_t deadline_ns = deadline_after(length_ns);
    hold_until([&] { return has_thread_order() ? deadline_ns : 0; });
    return;
  }
  if (!faults().threads.has_priorities) return;
  if (is_picked(Purpose::kChange, site)) self.priority_site = site;
  wake_real_waiters();
  const Thread* other = highest_runnable();
  if (other == nullptr || priority_of(*other) <= priority_of(self)) return;
  incident.kind = Incident::Kind::kOvertaken;
  if (is_first_overtaking()) report_of_self(incident);
  wait_in_line();
}

Thread& choose_by_priority() {
  Thread& oldest = *state().runnable.first();
  if (!faults().threads.has_priorities || is_paused() ||
      ++state().step.choices % kChoicesUntilOldest == 0) {
    return oldest;
  }
  Thread& highest = *highest_runnable();
  if (&highest != &oldest && is_first_overtaking()) {
    report_incident(
        {.kind = Incident::Kind::kOvertaken, .call = channel::kNoCall, .thread = oldest.id}, "");
  }
  return highest;
}

}  // namespace met::kernel
