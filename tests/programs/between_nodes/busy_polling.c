// A side that polls without ever blocking still gets its answer.
#include "two_nodes.h"

void near(int socket, int cue) {
  char byte = 0;
  give_cue(cue);
  while (recv(socket, &byte, 1, MSG_DONTWAIT) < 0) continue;
  SHOW(byte);
}

void far(int socket, int cue) {
  await_cue(cue);
  put(socket, "a");
}
