// What epoll_ctl and epoll_wait refuse.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  const int epoll = epoll_on(pair.far, EPOLLIN);
  struct epoll_event event;
  SHOW(watch(epoll, EPOLL_CTL_ADD, pair.far, EPOLLIN));
  SHOW(watch(epoll, EPOLL_CTL_MOD, pair.near, EPOLLIN));
  SHOW(watch(epoll, EPOLL_CTL_DEL, pair.near, 0));
  SHOW(watch(epoll, EPOLL_CTL_ADD, epoll, EPOLLIN));
  SHOW(watch(epoll, EPOLL_CTL_ADD, 99, EPOLLIN));
  SHOW(watch(pair.near, EPOLL_CTL_ADD, pair.far, EPOLLIN));
  SHOW(watch(epoll, EPOLL_CTL_ADD, open("file", O_RDWR | O_CREAT, 0600), EPOLLIN));
  SHOW(epoll_wait(pair.near, &event, 1, 0));
  SHOW(epoll_create(0));
}
