// A program may handle SIGSYS, though the trap uses it.
#include "support.h"

int main(void) {
  count_signal(SIGSYS, 0);
  raise(SIGSYS);
  SHOW(signal_counts[SIGSYS]);
  signal(SIGSYS, SIG_IGN);
  const Pair pair = tcp_pair();
  put(pair.near, "still trapped");
  show_read(pair.far);
}
