// An edge-triggered watch reports each arrival once, however much is left unread.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  const int epoll = epoll_on(pair.far, EPOLLIN | EPOLLET);
  put(pair.near, "ab");
  SHOW(next_events(epoll, -1));
  discard(pair.far, 1);
  SHOW(next_events(epoll, 0));
  put(pair.near, "c");
  SHOW(next_events(epoll, -1));
  SHOW(next_events(epoll, 0));
}
