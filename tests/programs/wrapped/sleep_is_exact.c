// Sleeps and timeouts take just the virtual time that they ask for, on all clocks.
#include "support.h"

int main(void) {
  const int64_t start = now(CLOCK_MONOTONIC);
  const int64_t wall_start = now(CLOCK_REALTIME);
  sleep(86400);
  CHECK(poll(NULL, 0, 2000) == 0);
  CHECK(next_events(epoll_create1(0), 3000) == 0);
  CHECK(select(0, NULL, NULL, NULL, &(struct timeval){4, 0}) == 0);
  CHECK(now(CLOCK_MONOTONIC) - start == 86409 * kSecond);
  CHECK(now(CLOCK_REALTIME) - wall_start == 86409 * kSecond);
  CHECK(time(NULL) == now(CLOCK_REALTIME) / kSecond);
  CHECK(syscall(SYS_time, NULL) == time(NULL));
}
