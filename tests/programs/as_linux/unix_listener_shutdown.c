// A Unix listener that is shut down refuses new connections, and keeps those that wait.
#include "support.h"

int main(void) {
  const Name name = unix_name("listener");
  const int listener = listening_at(name);
  put(connected_to(name, SOCK_STREAM), "early");
  SHOW(shutdown(listener, SHUT_RD));
  SHOW(ready_events(listener));
  SHOW(connect_to(socket(AF_UNIX, SOCK_STREAM, 0), name));
  show_read(accept(listener, NULL, NULL));
  SHOW(accept(listener, NULL, NULL));
  SHOW(shutdown(listener, SHUT_WR));
  SHOW(ready_events(listener));
  set_nonblocking(listener);
  SHOW(accept(listener, NULL, NULL));
  unlink("listener");
}
