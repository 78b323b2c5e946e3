// Queued signals and timers run out.
#include <sys/resource.h>

#include "support.h"

int main(void) {
  timer_t timer = NULL;
  int count = 0;
  CHECK(setrlimit(RLIMIT_SIGPENDING, &(struct rlimit){100, 100}) == 0);
  block_signal(SIGRTMIN);
  while (count < 1000 && sigqueue(getpid(), SIGRTMIN, (union sigval){0}) == 0) ++count;
  SHOW(count < 1000 && errno == EAGAIN);
  count = 0;
  while (count < 1000 && timer_create(CLOCK_MONOTONIC, NULL, &timer) == 0) ++count;
  SHOW(count < 1000 && errno == EAGAIN);
}
