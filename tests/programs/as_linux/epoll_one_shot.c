// A one-shot watch is silent, even about a hang-up, until it is set again.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  const int epoll = epoll_on(pair.far, EPOLLIN | EPOLLONESHOT);
  put(pair.near, "a");
  SHOW(next_events(epoll, -1));
  close_with_reset(pair.near);
  await(pair.far, 0);
  SHOW(next_events(epoll, 0));
  SHOW(watch(epoll, EPOLL_CTL_MOD, pair.far, EPOLLIN | EPOLLONESHOT));
  SHOW(next_events(epoll, 0));
}
