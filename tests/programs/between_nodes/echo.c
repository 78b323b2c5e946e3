// Bytes cross both ways.
#include "two_nodes.h"

void near(int socket, int cue) {
  (void)cue;
  put(socket, "ping");
  show_read(socket);
}

void far(int socket, int cue) {
  (void)cue;
  discard(socket, 4);
  put(socket, "pong");
}
