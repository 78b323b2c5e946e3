// A timerfd becomes readable once, and is then disarmed.
#include <sys/timerfd.h>

#include "support.h"

int main(void) {
  const int timer = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK);
  struct itimerspec setting = {.it_value = {0, 5 * kMillisecond}};
  uint64_t count = 0;
  show_read(timer);
  SHOW(timerfd_settime(timer, 0, &setting, NULL));
  SHOW(next_events(epoll_on(timer, EPOLLIN), -1));
  SHOW(read(timer, &count, sizeof count));
  SHOW(count);
  SHOW(timerfd_gettime(timer, &setting));
  SHOW(setting.it_value.tv_nsec);
}
