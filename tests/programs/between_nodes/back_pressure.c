// A socket fills while its peer does not read, and gets an edge once it has.
#include "two_nodes.h"

void near(int socket, int cue) {
  set_nonblocking(socket);
  const size_t held = fill(socket);
  const int epoll = epoll_on(socket, EPOLLOUT | EPOLLET);
  tell(cue, &held, sizeof held);
  SHOW(next_events(epoll, -1));
  await_cue(cue);
  SHOW(write(socket, "x", 1));
}

void far(int socket, int cue) {
  size_t held = 0;
  hear(cue, &held, sizeof held);
  discard(socket, held);
  give_cue(cue);
  discard(socket, 1);
}
