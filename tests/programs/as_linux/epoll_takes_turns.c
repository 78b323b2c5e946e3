// With room for one event, ready descriptors are reported in turn.
#include "support.h"

int main(void) {
  const int epoll = epoll_create1(0);
  struct epoll_event event;
  for (int count = 0; count < 3; ++count) watch(epoll, EPOLL_CTL_ADD, tcp_pair().near, EPOLLOUT);
  for (int count = 0; count < 7; ++count) {
    CHECK(epoll_wait(epoll, &event, 1, 0) == 1);
    SHOW(event.data.fd);
  }
}
