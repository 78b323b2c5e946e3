// A zero SO_LINGER resets the connection.
#include "two_nodes.h"

void near(int socket, int cue) {
  give_cue(cue);
  await(socket, 0);
  SHOW(ready_events(socket));
  show_read(socket);
  show_read(socket);
}

void far(int socket, int cue) {
  await_cue(cue);
  close_with_reset(socket);
}
