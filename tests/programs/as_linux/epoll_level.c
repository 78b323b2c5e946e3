// A level-triggered watch reports until all is read.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  const int epoll = epoll_on(pair.far, EPOLLIN);
  SHOW(next_events(epoll, 0));
  put(pair.near, "ab");
  SHOW(next_events(epoll, -1));
  discard(pair.far, 1);
  SHOW(next_events(epoll, 0));
  discard(pair.far, 1);
  SHOW(next_events(epoll, 0));
}
