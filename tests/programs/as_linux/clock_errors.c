// What the clock and sleeping refuse.
#include "support.h"

int main(void) {
  struct timespec time = {0, 2 * kSecond};
  SHOW(nanosleep(&time, NULL));
  SHOW(clock_gettime(99, &time));
  SHOW(clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &(struct timespec){1, 0}, NULL));
}
