// The first write to a closed peer succeeds, and the next finds the pipe broken.
#include "two_nodes.h"

void near(int socket, int cue) {
  (void)cue;
  show_read(socket);
  SHOW(send(socket, "x", 1, MSG_NOSIGNAL));
  await(socket, 0);
  SHOW(send(socket, "x", 1, MSG_NOSIGNAL));
}

void far(int socket, int cue) {
  (void)cue;
  close(socket);
}
