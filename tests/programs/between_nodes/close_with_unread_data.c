// Closing with unread bytes resets the connection.
#include "two_nodes.h"

void near(int socket, int cue) {
  (void)cue;
  put(socket, "unread");
  show_read(socket);
  SHOW(send(socket, "x", 1, MSG_NOSIGNAL));
}

void far(int socket, int cue) {
  (void)cue;
  await(socket, POLLIN);
  close(socket);
}
