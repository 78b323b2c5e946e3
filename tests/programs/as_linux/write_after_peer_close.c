// The first write to a closed peer succeeds, and the next finds the pipe broken.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  close(pair.far);
  await(pair.near, POLLRDHUP);
  SHOW(send(pair.near, "x", 1, MSG_NOSIGNAL));
  await(pair.near, 0);
  SHOW(ready_events(pair.near));
  SHOW(send(pair.near, "x", 1, MSG_NOSIGNAL));
  show_read(pair.near);
}
