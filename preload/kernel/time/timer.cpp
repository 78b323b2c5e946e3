#include "kernel/time/timer.hpp"

#include "kernel/state.hpp"
#include "kernel/tasks/scheduler.hpp"
#include "kernel/time/clock.hpp"
#include "kernel/time/interval_timers.hpp"

namespace met::kernel {

void arm(Timer& timer, int64_t deadline_ns) {
  disarm(timer);
  if (deadline_ns == kNever) return;
  if (timer.counts_work) [[unlikely]] {
    timer.deadline_ns = deadline_ns - now_ns();
    return;
  }
  timer.deadline_ns = deadline_ns;
  Timer* place = state().timers.last();
  while (place != nullptr && place->deadline_ns > deadline_ns) place = place->links.previous;
  state().timers.insert_after(place, timer);
}

void disarm(Timer& timer) {
  state().timers.remove(timer);
  timer.deadline_ns = kNever;
}

int64_t earliest_deadline_ns() {
  const Timer* first = state().timers.first();
  return first == nullptr ? kNever : first->deadline_ns;
}

void fire_due_timers() {
  while (earliest_deadline_ns() <= now_ns()) {
    Timer& timer = *state().timers.first();
    int64_t expirations = 1;
    if (timer.interval_ns == 0) {
      disarm(timer);
    } else {
      expirations += (now_ns() - timer.deadline_ns) / timer.interval_ns;
      arm(timer, saturated_sum(timer.deadline_ns, expirations * timer.interval_ns));
    }
    switch (timer.kind) {
      case Timer::Kind::kTimeout: wake(static_cast<Thread&>(timer), Woken::kTimeout); break;
      case Timer::Kind::kFile: expire(static_cast<TimerFile&>(timer), expirations); break;
      case Timer::Kind::kSignal: expire(static_cast<SignalTimer&>(timer), expirations); break;
    }
  }
}

}  // namespace met::kernel
