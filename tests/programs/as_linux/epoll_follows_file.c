// A watch lasts as long as the file, not the descriptor, and keeps all its data.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  const int epoll = epoll_create1(0);
  const int copy = dup(pair.far);
  struct epoll_event event = {EPOLLOUT, {.u64 = 0x1122334455667788}};
  SHOW(epoll_ctl(epoll, EPOLL_CTL_ADD, pair.far, &event));
  close(pair.far);
  event.data.u64 = 0;
  SHOW(epoll_wait(epoll, &event, 1, 0));
  SHOW(event.data.u64);
  close(copy);
  SHOW(next_events(epoll, 0));
}
