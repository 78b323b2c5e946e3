#include "kernel/time/interval_timers.hpp"

#include <sys/timerfd.h>

#include "kernel/base/real.hpp"
#include "kernel/files/descriptors.hpp"
#include "kernel/outputs.hpp"
#include "kernel/tasks/identity.hpp"
#include "kernel/tasks/signals.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

int64_t remaining_ns(const Timer& timer) {
  return timer.deadline_ns == kNever ? 0 : timer.deadline_ns - (timer.counts_work ? 0 : now_ns());
}

long get(const Timer& timer, itimerspec* setting) {
  if (setting == nullptr) return -EFAULT;
  *setting = {to_timespec(timer.interval_ns), to_timespec(remaining_ns(timer))};
  return 0;
}

// The caller fires the timer if it is already due.
long set(Timer& timer, clockid_t clock, int flags, const itimerspec* setting, itimerspec* old) {
  if (setting == nullptr) return -EFAULT;
  const int64_t value_ns = to_ns(setting->it_value);
  const int64_t interval_ns = to_ns(setting->it_interval);
  if (value_ns < 0 || interval_ns < 0) return -EINVAL;
  if (old != nullptr) get(timer, old);
  timer.interval_ns = interval_ns;
  if (value_ns == 0) {
    disarm(timer);
  } else {
    const bool absolute = (flags & TIMER_ABSTIME) != 0;
    arm(timer, absolute ? deadline_at(clock, value_ns) : deadline_after(value_ns));
  }
  return 0;
}

SignalTimer* find_timer(int id) {
  for (SignalTimer& timer : current_process().timers) {
    if (timer.id == id) return &timer;
  }
  return nullptr;
}

SignalTimer* find_created_timer(int id) { return id < 0 ? nullptr : find_timer(id); }

SignalTimer& add_timer(int id, int signal) {
  auto& timer = *create<SignalTimer>();
  timer.process = &current_process();
  timer.id = id;
  timer.signal = signal;
  timer.process->timers.push_back(timer);
  if (id >= 0) ++timer.process->created_timers;
  return timer;
}

void delete_timer(SignalTimer& timer) {
  disarm(timer);
  if (timer.id >= 0) --timer.process->created_timers;
  timer.process->timers.remove(timer);
  destroy(&timer);
}

SignalTimer* interval_timer(int which) {
  constexpr int kSignals[] = {SIGALRM, SIGVTALRM, SIGPROF};
  if (which < ITIMER_REAL || which > ITIMER_PROF) return nullptr;
  SignalTimer* timer = find_timer(-1 - which);
  return timer != nullptr ? timer : &add_timer(-1 - which, kSignals[which]);
}

bool is_valid(const sigevent& event) {
  switch (event.sigev_notify) {
    case SIGEV_NONE: return true;
    case SIGEV_SIGNAL:
    case SIGEV_THREAD: return is_signal(event.sigev_signo);
    case SIGEV_THREAD_ID: {
      const Thread* thread = find_thread(event._sigev_un._tid);
      return is_signal(event.sigev_signo) && thread != nullptr &&
             thread->process == &current_process();
    }
    default: return false;
  }
}

}  // namespace

void expire(TimerFile& timer, int64_t expirations) {
  const bool was_read = timer.expirations == 0;
  timer.expirations += expirations;
  if (was_read) notify(timer, kReadable);
}

void expire(SignalTimer& timer, int64_t expirations) {
  if (timer.signal == 0) return;
  siginfo_t info = {};
  info.si_signo = timer.signal;
  info.si_code = SI_KERNEL;
  if (timer.id >= 0) {
    info.si_code = SI_TIMER;
    info.si_timerid = timer.id;
    info.si_overrun = static_cast<int>(std::min<int64_t>(expirations - 1, INT_MAX));
    info.si_value = timer.value;
  }
  if (timer.thread_id == 0) {
    send_signal(*timer.process, info);
  } else if (Thread* thread = find_thread(timer.thread_id)) {
    send_signal(*thread, info);
  }
}

void charge_work(int64_t used_ns) {
  Thread& self = current_thread();
  self.used_ns += used_ns;
  self.process->used_ns += used_ns;
  for (SignalTimer& timer : self.process->timers) {
    if (!timer.counts_work || timer.deadline_ns == kNever) continue;
    if (timer.worker == 0 || timer.worker == self.id) timer.deadline_ns -= used_ns;
    if (timer.deadline_ns > 0) continue;
    const int64_t expirations =
        timer.interval_ns == 0 ? 1 : 1 - timer.deadline_ns / timer.interval_ns;
    timer.deadline_ns =
        timer.interval_ns == 0 ? kNever : timer.deadline_ns + expirations * timer.interval_ns;
    expire(timer, expirations);
  }
}

void note_overruns(int id, int overruns) {
  if (SignalTimer* timer = find_created_timer(id)) timer->overruns = overruns;
}

void delete_timers(Process& process, bool keep_interval_timers) {
  for (SignalTimer& timer : process.timers) {
    if (timer.id >= 0 || !keep_interval_timers) delete_timer(timer);
  }
}

long read_timer(TimerFile& timer, Buffers& buffers) {
  if (buffers.remaining() < sizeof timer.expirations) return -EINVAL;
  while (timer.expirations == 0) {
    if (const long error = await_change(timer, timer.nonblocking)) return error;
  }
  buffers.fill_from(&timer.expirations, sizeof timer.expirations);
  timer.expirations = 0;
  return sizeof timer.expirations;
}

long sys_timerfd_create(clockid_t clock, int flags) {
  const long descriptor = real(SYS_timerfd_create, clock, flags);
  if (descriptor >= 0) open_file<TimerFile>(descriptor, flags).clock = clock;
  return descriptor;
}

long sys_timerfd_settime(int descriptor, int flags, const itimerspec* setting, itimerspec* old) {
  auto* timer = file_at<TimerFile>(descriptor, FileKind::kTimer);
  if (timer == nullptr) return wrong_kind(descriptor, -EINVAL);
  if ((flags & ~(TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET)) != 0) return -EINVAL;
  if (const long error = set(*timer, timer->clock, flags, setting, old)) return error;
  timer->expirations = 0;
  fire_due_timers();
  return 0;
}

long sys_timerfd_gettime(int descriptor, itimerspec* setting) {
  auto* timer = file_at<TimerFile>(descriptor, FileKind::kTimer);
  return timer == nullptr ? wrong_kind(descriptor, -EINVAL) : get(*timer, setting);
}

long sys_alarm(unsigned seconds) {
  const itimerval setting = {.it_value = {seconds, 0}};
  itimerval old = {};
  sys_setitimer(ITIMER_REAL, &setting, &old);
  // Rounded to the nearest second, but an alarm that was set never reads as 0.
  const int64_t old_ns = to_ns(old.it_value);
  return old_ns == 0 ? 0 : std::max<int64_t>((old_ns + kSecondNs / 2) / kSecondNs, 1);
}

long sys_setitimer(int which, const itimerval* setting, itimerval* old) {
  SignalTimer* timer = interval_timer(which);
  const int64_t value_ns = setting == nullptr ? 0 : to_ns(setting->it_value);
  const int64_t interval_ns = setting == nullptr ? 0 : to_ns(setting->it_interval);
  if (timer == nullptr || value_ns < 0 || interval_ns < 0) return -EINVAL;
  if (old != nullptr) sys_getitimer(which, old);
  timer->counts_work = which != ITIMER_REAL;
  timer->interval_ns = value_ns == 0 ? 0 : interval_ns;
  arm(*timer, value_ns == 0 ? kNever : deadline_after(value_ns));
  return 0;
}

long sys_getitimer(int which, itimerval* setting) {
  const SignalTimer* timer = interval_timer(which);
  if (timer == nullptr) return -EINVAL;
  if (setting == nullptr) return -EFAULT;
  *setting = {to_timeval(timer->interval_ns), to_timeval(remaining_ns(*timer))};
  return 0;
}

long sys_timer_create(clockid_t clock, const sigevent* event, int* id) {
  if (const long error = timer_clock_error(clock)) return error;
  if (event != nullptr && !is_valid(*event)) return -EINVAL;
  if (id == nullptr) return -EFAULT;
  if (is_signal_queue_full(current_process())) return -EAGAIN;
  *id = current_process().next_timer_id++;
  SignalTimer& timer = add_timer(*id, SIGALRM);
  timer.clock = clock;
  timer.counts_work = is_processor_time(clock);
  timer.worker = thread_of_clock(clock);
  if (clock < 0 && process_of_clock(clock) != &current_process())
    report_ignored("a timer on another process's processor time");
  timer.value.sival_int = *id;
  if (event != nullptr) {
    timer.signal = event->sigev_notify == SIGEV_NONE ? 0 : event->sigev_signo;
    timer.value = event->sigev_value;
    if (event->sigev_notify == SIGEV_THREAD_ID) timer.thread_id = event->_sigev_un._tid;
  }
  return 0;
}

long sys_timer_settime(int id, int flags, const itimerspec* setting, itimerspec* old) {
  SignalTimer* timer = find_created_timer(id);
  if (timer == nullptr || setting == nullptr) return -EINVAL;
  if (const long error = set(*timer, timer->clock, flags, setting, old)) return error;
  if (timer->deadline_ns == kNever) timer->interval_ns = 0;
  timer->overruns = 0;
  timer->counts_work ? charge_work(0) : fire_due_timers();
  return 0;
}

long sys_timer_gettime(int id, itimerspec* setting) {
  const SignalTimer* timer = find_created_timer(id);
  return timer == nullptr ? -EINVAL : get(*timer, setting);
}

long sys_timer_getoverrun(int id) {
  const SignalTimer* timer = find_created_timer(id);
  return timer == nullptr ? -EINVAL : timer->overruns;
}

long sys_timer_delete(int id) {
  SignalTimer* timer = find_created_timer(id);
  if (timer == nullptr) return -EINVAL;
  delete_timer(*timer);
  return 0;
}

}  // namespace met::kernel
