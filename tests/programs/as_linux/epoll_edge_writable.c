// An edge for writing comes at first, and again only after the socket was full.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  const int epoll = epoll_on(pair.near, EPOLLOUT | EPOLLET);
  set_nonblocking(pair.near);
  SHOW(next_events(epoll, 0));
  put(pair.near, "x");
  discard(pair.far, 1);
  SHOW(next_events(epoll, 0));
  discard(pair.far, fill(pair.near));
  SHOW(next_events(epoll, -1));
}
