// After a shutdown for writing, bytes still come the other way.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  put(pair.near, "last");
  SHOW(shutdown(pair.near, SHUT_WR));
  await(pair.far, POLLRDHUP);
  SHOW(ready_events(pair.far));
  show_read(pair.far);
  show_read(pair.far);
  put(pair.far, "reply");
  show_read(pair.near);
  SHOW(send(pair.near, "x", 1, MSG_NOSIGNAL));
}
