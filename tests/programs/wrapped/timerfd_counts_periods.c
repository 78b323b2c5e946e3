// A periodic timerfd counts the periods that passed unread.
#include <sys/timerfd.h>

#include "support.h"

int main(void) {
  const int timer = timerfd_create(CLOCK_REALTIME, 0);
  uint64_t count = 0;
  struct itimerspec setting = {{60, 0}, {60, 0}};
  CHECK(timerfd_settime(timer, 0, &setting, NULL) == 0);
  sleep(630);
  CHECK(read(timer, &count, sizeof count) == sizeof count && count == 10);
  CHECK(timerfd_gettime(timer, &setting) == 0 && setting.it_value.tv_sec == 30);
}
