#include "kernel/time/clock.hpp"

#include "kernel/base/real.hpp"
#include "kernel/faults/thread_order.hpp"
#include "kernel/outputs.hpp"
#include "kernel/tasks/identity.hpp"
#include "kernel/tasks/scheduler.hpp"
#include "kernel/time/interval_timers.hpp"

namespace met::kernel {
namespace {

// No ordinary step reads the clock this often, so a node that does is waiting for it to move.
constexpr uint32_t kReadsBeforeNudging = 1'000;
// After a second of small nudges the wait is a long one, and larger ones end it sooner.
constexpr uint32_t kReadsBeforeHurrying = 1'000'000;

// The unit of times(2).
constexpr int64_t kTickNs = 10 * kMillisecondNs;

// A negative clock is the processor time of a thread or process, whose id lies inverted above three
// bits. The last kind of the lower two is a device's clock.
constexpr int kClockKindBits = 3;
constexpr clockid_t kDeviceClock = 3;

pid_t owner_of(clockid_t clock) { return ~(clock >> kClockKindBits); }

[[gnu::noinline]] bool is_processor_clock(clockid_t clock) {
  return (clock & kDeviceClock) != kDeviceClock && process_with(owner_of(clock)) != nullptr;
}

// Processor time passes only while a thread spins on the clock.
[[gnu::noinline]] int64_t processor_time_ns(clockid_t clock) {
  if (const pid_t id = thread_of_clock(clock)) {
    const Thread* thread = find_thread(id);
    return thread == nullptr ? 0 : thread->used_ns;
  }
  const Process* process = process_of_clock(clock);
  return process == nullptr ? 0 : process->used_ns;
}

int64_t reading_at_start_ns(clockid_t clock) {
  switch (clock) {
    case CLOCK_REALTIME:
    case CLOCK_REALTIME_COARSE:
    case CLOCK_REALTIME_ALARM:
    case CLOCK_TAI: return state().settings.epoch_ns;
    case CLOCK_MONOTONIC:
    case CLOCK_MONOTONIC_RAW:
    case CLOCK_MONOTONIC_COARSE:
    case CLOCK_BOOTTIME:
    case CLOCK_BOOTTIME_ALARM: return kUptimeNs;
    default: return processor_time_ns(clock) - now_ns();
  }
}

int64_t read_clock(clockid_t clock) {
  if (has_thread_order()) [[unlikely]] {
    pass_switch_point(channel::kClockRead, false);
  }
  const uint32_t reads = ++state().step.clock_reads;
  if (reads > kReadsBeforeNudging) [[unlikely]] {
    const int64_t nudge_ns = (reads > kReadsBeforeHurrying ? 100 : 1) * kMicrosecondNs;
    charge_work(nudge_ns);
    move_clock_to(now_ns() + nudge_ns);
    share_processor();
  }
  return now_ns() + reading_at_start_ns(clock);
}

}  // namespace

int64_t to_ns(const timespec& time) {
  if (time.tv_sec < 0 || time.tv_nsec < 0 || time.tv_nsec >= kSecondNs) return -1;
  return time.tv_sec >= kNever / kSecondNs ? kNever : time.tv_sec * kSecondNs + time.tv_nsec;
}

int64_t to_ns(const timeval& time) {
  if (time.tv_usec < 0 || time.tv_usec >= kSecondNs / kMicrosecondNs) return -1;
  return to_ns(timespec{time.tv_sec, time.tv_usec * kMicrosecondNs});
}

timespec to_timespec(int64_t time_ns) { return {time_ns / kSecondNs, time_ns % kSecondNs}; }

timeval to_timeval(int64_t time_ns) {
  return {time_ns / kSecondNs, time_ns % kSecondNs / kMicrosecondNs};
}

bool is_clock(clockid_t clock) {
  if (clock >= 0 && clock <= CLOCK_BOOTTIME_ALARM) [[likely]]
    return true;
  return clock == CLOCK_TAI || (clock < 0 && is_processor_clock(clock));
}

bool is_processor_time(clockid_t clock) {
  return clock < 0 || clock == CLOCK_PROCESS_CPUTIME_ID || clock == CLOCK_THREAD_CPUTIME_ID;
}

pid_t thread_of_clock(clockid_t clock) {
  constexpr clockid_t kOfThread = 4;
  if (clock < 0 ? (clock & kOfThread) == 0 : clock != CLOCK_THREAD_CPUTIME_ID) return 0;
  return clock < 0 && owner_of(clock) != 0 ? owner_of(clock) : current_thread().id;
}

const Process* process_of_clock(clockid_t clock) {
  return process_with(clock < 0 ? owner_of(clock) : 0);
}

long timer_clock_error(clockid_t clock) {
  if (!is_clock(clock)) return -EINVAL;
  const bool only_reads = clock == CLOCK_MONOTONIC_RAW || clock == CLOCK_MONOTONIC_COARSE ||
                          clock == CLOCK_REALTIME_COARSE;
  return only_reads ? -EOPNOTSUPP : 0;
}

int64_t deadline_at(clockid_t clock, int64_t reading_ns) {
  return reading_ns == kNever ? kNever : saturated_sum(reading_ns, -reading_at_start_ns(clock));
}

void move_clock_to(int64_t time_ns) {
  state().now_ns = std::max(now_ns(), time_ns);
  fire_due_timers();
}

uint64_t read_cycle_counter() {
  const auto time_ns = static_cast<uint64_t>(read_clock(CLOCK_MONOTONIC));
  return state().counter_reading = std::max(state().counter_reading + 1, time_ns);
}

long sys_clock_gettime(clockid_t clock, timespec* time) {
  if (!is_clock(clock)) return -EINVAL;
  if (time == nullptr) return -EFAULT;
  *time = to_timespec(read_clock(clock));
  return 0;
}

long sys_clock_getres(clockid_t clock, timespec* resolution) {
  if (!is_clock(clock)) return -EINVAL;
  return real(SYS_clock_getres, clock < 0 ? CLOCK_PROCESS_CPUTIME_ID : clock, resolution);
}

// The virtual clock is always in step.
long sys_clock_adjtime(clockid_t clock, timex* setting) {
  if (setting == nullptr) return -EFAULT;
  if (clock != CLOCK_REALTIME) return is_clock(clock) ? -EOPNOTSUPP : -EINVAL;
  if (setting->modes != 0 && setting->modes != ADJ_OFFSET_SS_READ) {
    return refuse("setting the clock", -EPERM);
  }
  *setting = {.modes = setting->modes,
              .precision = 1,
              .time = to_timeval(read_clock(clock)),
              .tick = kTickNs / kMicrosecondNs};
  return TIME_OK;
}

long sys_gettimeofday(timeval* time, struct timezone* zone) {
  if (time != nullptr) *time = to_timeval(read_clock(CLOCK_REALTIME));
  if (zone != nullptr) *zone = {};
  return 0;
}

long sys_time(time_t* time) {
  const time_t seconds = read_clock(CLOCK_REALTIME) / kSecondNs;
  if (time != nullptr) *time = seconds;
  return seconds;
}

long sys_clock_nanosleep(clockid_t clock, int flags, const timespec* time, timespec* remaining) {
  if (clock == CLOCK_THREAD_CPUTIME_ID) return -EINVAL;
  if (const long error = timer_clock_error(clock)) return error;
  if (is_processor_time(clock))
    report_unsupported("a sleep on processor time: it follows the virtual clock");
  if (time == nullptr) return -EFAULT;
  const int64_t time_ns = to_ns(*time);
  if (time_ns < 0) return -EINVAL;
  const bool absolute = (flags & TIMER_ABSTIME) != 0;
  const int64_t deadline_ns = absolute ? deadline_at(clock, time_ns) : deadline_after(time_ns);
  if (time_ns == 0) return sys_sched_yield();
  if (block(Wait::kSleep, deadline_ns) != Woken::kSignal) return 0;
  if (!absolute && remaining != nullptr) {
    *remaining = to_timespec(std::max<int64_t>(deadline_ns - now_ns(), 0));
  }
  return -EINTR;
}

long sys_times(tms* usage) {
  if (usage != nullptr) *usage = {.tms_utime = read_clock(CLOCK_PROCESS_CPUTIME_ID) / kTickNs};
  return read_clock(CLOCK_MONOTONIC) / kTickNs;
}

long sys_getrusage(int who, rusage* usage) {
  if (const long error = real(SYS_getrusage, who, usage)) return error;
  *usage = {};
  if (who == RUSAGE_CHILDREN) return 0;
  usage->ru_utime = to_timeval(
      read_clock(who == RUSAGE_THREAD ? CLOCK_THREAD_CPUTIME_ID : CLOCK_PROCESS_CPUTIME_ID));
  return 0;
}

long sys_sysinfo(struct sysinfo* information) {
  if (const long error = real(SYS_sysinfo, information)) return error;
  *information = {.uptime = read_clock(CLOCK_BOOTTIME) / kSecondNs,
                  .totalram = information->totalram,
                  .freeram = information->totalram / 2,
                  .procs = 1,
                  .mem_unit = information->mem_unit};
  return 0;
}

}  // namespace met::kernel
