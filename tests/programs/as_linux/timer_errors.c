// What the timers and clocks refuse.
#include <sys/random.h>
#include <sys/timex.h>

#include "support.h"

int main(void) {
  int timer = 0;
  clockid_t clock = 0;
  struct timespec time = {0, 1000};
  struct itimerspec setting = {{5, 0}, {0, 0}};
  struct sigevent event = {.sigev_notify = 77, .sigev_signo = SIGUSR1};
  SHOW(syscall(SYS_timer_create, CLOCK_MONOTONIC, &event, &timer));
  event.sigev_notify = SIGEV_THREAD_ID;
  event._sigev_un._tid = INT32_MAX;
  SHOW(syscall(SYS_timer_create, CLOCK_MONOTONIC, &event, &timer));
  SHOW(syscall(SYS_timer_create, CLOCK_MONOTONIC_RAW, NULL, &timer));
  SHOW(syscall(SYS_timer_create, CLOCK_MONOTONIC, NULL, &timer));
  SHOW(syscall(SYS_timer_settime, timer, 0, NULL, NULL));
  SHOW(syscall(SYS_timer_settime, timer, 0, &setting, NULL));
  SHOW(syscall(SYS_timer_gettime, timer, &setting));
  SHOW(setting.it_interval.tv_sec);
  SHOW(clock_nanosleep(CLOCK_MONOTONIC_COARSE, 0, &time, NULL));
  SHOW(clock_getcpuclockid(getpid(), &clock));
  SHOW(clock_gettime(clock, &time));
  SHOW(clock_gettime(-8 * 4500001 + 2, &time));
  SHOW(adjtimex(&(struct timex){0}) >= 0);
  SHOW(getrandom(&timer, 1, GRND_RANDOM | GRND_INSECURE));
}
