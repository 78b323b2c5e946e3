// A zero SO_LINGER resets, and what came before can still be read.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  put(pair.far, "before");
  await(pair.near, POLLIN);
  close_with_reset(pair.far);
  await(pair.near, 0);
  show_read(pair.near);
  show_read(pair.near);
  SHOW(send(pair.near, "x", 1, MSG_NOSIGNAL));
}
