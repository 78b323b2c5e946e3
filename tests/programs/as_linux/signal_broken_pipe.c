// SIGPIPE comes from sockets and from pipes.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  int ends[2];
  CHECK(pipe(ends) == 0);
  count_signal(SIGPIPE, 0);
  shutdown(pair.near, SHUT_WR);
  close(ends[0]);
  SHOW(write(pair.near, "x", 1));
  SHOW(signal_counts[SIGPIPE]);
  SHOW(write(ends[1], "x", 1));
  SHOW(signal_counts[SIGPIPE]);
}
