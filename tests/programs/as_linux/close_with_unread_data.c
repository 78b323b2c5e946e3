// Closing with unread bytes resets the connection.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  put(pair.near, "unread");
  await(pair.far, POLLIN);
  close(pair.far);
  await(pair.near, 0);
  SHOW(ready_events(pair.near));
  show_read(pair.near);
  show_read(pair.near);
}
