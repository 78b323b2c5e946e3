// preadv2 does not wait with RWF_NOWAIT, and refuses flags that it does not know.
#include <sys/uio.h>

#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  char byte = 0;
  int ends[2];
  const struct iovec part = {&byte, 1};
  CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
  SHOW(pwritev2(pair.near, &part, 1, -1, 1 << 30));
  // The error depends on the version of Linux.
  SHOW(preadv2(pair.far, &part, 1, -1, RWF_NOWAIT) < 0);
  SHOW(preadv2(ends[0], &part, 1, -1, RWF_NOWAIT) < 0);
  SHOW(preadv2(pair.far, &part, 1, -2, 0));
}
