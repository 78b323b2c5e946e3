// An epoll can be watched by another, which reports it once.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  int ends[2];
  CHECK(pipe(ends) == 0);
  const int inner = epoll_on(pair.far, EPOLLIN);
  const int outer = epoll_on(inner, EPOLLIN);
  watch(inner, EPOLL_CTL_ADD, ends[0], EPOLLIN);
  SHOW(next_events(outer, 0));
  put(pair.near, "a");
  SHOW(next_events(outer, -1));
  put(ends[1], "b");
  SHOW(next_events(outer, -1));
  discard(pair.far, 1);
  SHOW(ready_events(inner));
  discard(ends[0], 1);
  SHOW(next_events(outer, 0));
  SHOW(watch(inner, EPOLL_CTL_ADD, outer, EPOLLIN));
}
