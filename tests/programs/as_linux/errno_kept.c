// A call that succeeds leaves errno alone.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  errno = EDOM;
  put(pair.near, "x");
  await(pair.far, POLLIN);
  now(CLOCK_REALTIME);
  close(pair.near);
  SHOW(errno == EDOM);
}
