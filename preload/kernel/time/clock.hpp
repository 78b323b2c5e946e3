// The virtual clock. Inside the kernel, a time is nanoseconds since the start of the run.
#pragma once

#include <sys/resource.h>
#include <sys/sysinfo.h>
#include <sys/time.h>
#include <sys/times.h>
#include <sys/timex.h>

#include <ctime>

#include "kernel/state.hpp"

namespace met::kernel {

inline constexpr int64_t kMicrosecondNs = 1'000;
inline constexpr int64_t kMillisecondNs = 1'000'000;
inline constexpr int64_t kSecondNs = 1'000'000'000;

// The machine seems to have been up for a day, as programs take a monotonic 0 for "never".
inline constexpr int64_t kUptimeNs = 86'400 * kSecondNs;

inline int64_t now_ns() { return state().now_ns; }

// It does not count as a reading of the clock.
inline int64_t calendar_ns() { return state().settings.epoch_ns + now_ns(); }

inline int64_t saturated_sum(int64_t time_ns, int64_t duration_ns) {
  int64_t sum = 0;
  return __builtin_add_overflow(time_ns, duration_ns, &sum) ? kNever : sum;
}

inline int64_t deadline_after(int64_t duration_ns) {
  return duration_ns == kNever ? kNever : saturated_sum(now_ns(), duration_ns);
}

// Negative if the value is not valid; kNever if it is too large.
int64_t to_ns(const timespec& time);
int64_t to_ns(const timeval& time);
timespec to_timespec(int64_t time_ns);
timeval to_timeval(int64_t time_ns);

bool is_clock(clockid_t clock);
bool is_processor_time(clockid_t clock);
// Whose processor time such a clock shows. The thread is 0 if it is that of a whole process.
pid_t thread_of_clock(clockid_t clock);
const Process* process_of_clock(clockid_t clock);
// Why no timer or sleep can be set on the clock, or 0.
long timer_clock_error(clockid_t clock);
// When `clock` will show `reading_ns`.
int64_t deadline_at(clockid_t clock, int64_t reading_ns);

// Never moves back.
void move_clock_to(int64_t time_ns);

// What rdtsc gives: a cycle for each nanosecond, and never the same twice.
uint64_t read_cycle_counter();

long sys_clock_gettime(clockid_t clock, timespec* time);
long sys_clock_getres(clockid_t clock, timespec* resolution);
long sys_clock_adjtime(clockid_t clock, timex* setting);
long sys_gettimeofday(timeval* time, struct timezone* zone);
long sys_time(time_t* time);
long sys_clock_nanosleep(clockid_t clock, int flags, const timespec* time, timespec* remaining);
long sys_times(tms* usage);
long sys_getrusage(int who, rusage* usage);
long sys_sysinfo(struct sysinfo* information);

}  // namespace met::kernel
