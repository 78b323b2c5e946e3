// A signal ends a read, a poll and a sleep.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  struct timespec time = {1000, 0};
  count_signal(SIGALRM, 0);
  start_ticking();
  show_read(pair.far);
  SHOW(poll(NULL, 0, -1));
  SHOW(nanosleep(&time, &time));
  SHOW(time.tv_sec > 0);
  SHOW(pause());
}
