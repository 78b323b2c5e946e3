// One epoll watches a socket and a pipe.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  int ends[2];
  CHECK(pipe(ends) == 0);
  const int epoll = epoll_on(pair.far, EPOLLIN);
  watch(epoll, EPOLL_CTL_ADD, ends[0], EPOLLIN);
  SHOW(next_events(epoll, 0));
  put(ends[1], "pipe");
  SHOW(next_events(epoll, -1));
  show_read(ends[0]);
  SHOW(next_events(epoll, 0));
  put(pair.near, "socket");
  SHOW(next_events(epoll, -1));
  show_read(pair.far);
  close(ends[1]);
  SHOW(next_events(epoll, -1));
}
