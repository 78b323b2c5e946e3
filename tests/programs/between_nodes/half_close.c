// After a shutdown for writing, bytes still come the other way.
#include "two_nodes.h"

void near(int socket, int cue) {
  (void)cue;
  put(socket, "last");
  SHOW(shutdown(socket, SHUT_WR));
  show_read(socket);
  show_read(socket);
  SHOW(ready_events(socket));
}

void far(int socket, int cue) {
  (void)cue;
  char text[8];
  CHECK(recv(socket, text, sizeof text, MSG_WAITALL) == 4);
  put(socket, "reply");
  close(socket);
}
