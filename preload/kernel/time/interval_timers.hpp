// The timers that a program sets: timerfd, alarm, setitimer and timer_create.
#pragma once

#include <sys/time.h>

#include <csignal>
#include <ctime>

#include "kernel/base/buffers.hpp"
#include "kernel/files/file.hpp"
#include "kernel/time/timer.hpp"

namespace met::kernel {

struct Process;

struct TimerFile : File, Timer {
  TimerFile() : File(FileKind::kTimer), Timer(Timer::Kind::kFile) {}

  clockid_t clock = CLOCK_MONOTONIC;
  uint64_t expirations = 0;
};

struct SignalTimer : Timer {
  SignalTimer() : Timer(Timer::Kind::kSignal) {}

  Process* process = nullptr;
  // Those of setitimer have negative ids.
  int id = 0;
  clockid_t clock = CLOCK_MONOTONIC;
  // No signal is sent if it is 0.
  int signal = 0;
  sigval value = {};
  // The thread that gets the signal, or 0 for any.
  pid_t thread_id = 0;
  // The thread whose processor time it counts, or 0 for all.
  pid_t worker = 0;
  int overruns = 0;
  Links<SignalTimer> in_process;
};

void expire(TimerFile& timer, int64_t expirations);
void expire(SignalTimer& timer, int64_t expirations);

// The current thread has used that much processor time.
void charge_work(int64_t used_ns);
// The current process has taken the signal of its timer `id`.
void note_overruns(int id, int overruns);

// Those of setitimer survive an exec.
void delete_timers(Process& process, bool keep_interval_timers);

long read_timer(TimerFile& timer, Buffers& buffers);
long sys_timerfd_create(clockid_t clock, int flags);
long sys_timerfd_settime(int descriptor, int flags, const itimerspec* setting, itimerspec* old);
long sys_timerfd_gettime(int descriptor, itimerspec* setting);

long sys_alarm(unsigned seconds);
long sys_setitimer(int which, const itimerval* setting, itimerval* old);
long sys_getitimer(int which, itimerval* setting);

long sys_timer_create(clockid_t clock, const sigevent* event, int* id);
long sys_timer_settime(int id, int flags, const itimerspec* setting, itimerspec* old);
long sys_timer_gettime(int id, itimerspec* setting);
long sys_timer_getoverrun(int id);
long sys_timer_delete(int id);

}  // namespace met::kernel
