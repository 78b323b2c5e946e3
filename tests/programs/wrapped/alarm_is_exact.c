// An alarm follows the virtual clock, and cuts a sleep short.
#include "support.h"

int main(void) {
  count_signal(SIGALRM, 0);
  CHECK(alarm(500) == 0);
  sleep(100);
  CHECK(alarm(1000) == 400);
  CHECK(sleep(3000) == 2000);
  CHECK(signal_counts[SIGALRM] == 1);
}
