// A socket fills up, and has room again once its peer has read.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  set_nonblocking(pair.near);
  const size_t held = fill(pair.near);
  SHOW(held > 0);
  discard(pair.far, held);
  await(pair.near, POLLOUT);
  SHOW(write(pair.near, "x", 1));
}
