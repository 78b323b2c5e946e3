// Periods that pass while a timer's signal is pending are overruns, and give no edge.
#include <sys/timerfd.h>

#include "support.h"

int main(void) {
  const sigset_t set = set_of(SIGALRM);
  const struct itimerspec often = {{0, kMillisecond}, {0, kMillisecond}};
  timer_t timer = NULL;
  siginfo_t info;
  block_signal(SIGALRM);
  CHECK(timer_create(CLOCK_MONOTONIC, NULL, &timer) == 0);
  CHECK(timer_settime(timer, 0, &often, NULL) == 0);
  const int file = timerfd_create(CLOCK_MONOTONIC, 0);
  const int epoll = epoll_on(file, EPOLLIN | EPOLLET);
  CHECK(timerfd_settime(file, 0, &often, NULL) == 0);
  SHOW(next_events(epoll, -1));
  SHOW(next_events(epoll, 20));
  SHOW(sigwaitinfo(&set, &info));
  SHOW(info.si_overrun >= 10);
  SHOW(timer_getoverrun(timer) == info.si_overrun);
}
