// One write of many times a ring's size arrives whole and in order, both ways.
#include "two_nodes.h"

void near(int socket, int cue) {
  (void)cue;
  write_pattern(socket, 9000001);
  shutdown(socket, SHUT_WR);
  SHOW(read_pattern_to_end(socket));
}

void far(int socket, int cue) {
  (void)cue;
  write_pattern(socket, read_pattern_to_end(socket));
  close(socket);
}
