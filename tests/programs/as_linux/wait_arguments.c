// What the calls that wait for descriptors or signals refuse.
#include <sys/resource.h>
#include <sys/signalfd.h>

#include "support.h"

int main(void) {
  static struct pollfd entries[100];
  const int epoll = epoll_create1(0);
  const Pair pair = tcp_pair();
  const struct timespec none = {0, 0};
  struct epoll_event event;
  sigset_t set = set_of(SIGUSR1);
  SHOW(watch(epoll, EPOLL_CTL_ADD, pair.far, EPOLLEXCLUSIVE | EPOLLONESHOT));
  SHOW(watch(pair.near, EPOLL_CTL_ADD, creat("file", 0600), EPOLLIN));
  SHOW(syscall(SYS_epoll_wait, epoll, &event, INT32_MAX, 0));
  SHOW(syscall(SYS_epoll_pwait, epoll, &event, 1, 0, &set, 4));
  SHOW(syscall(SYS_ppoll, NULL, 0, &none, &set, 4));
  SHOW(syscall(SYS_pselect6, 0, NULL, NULL, NULL, &none, (long[]){(long)&set, 4}));
  SHOW(syscall(SYS_rt_sigtimedwait, &set, NULL, &none, 4));
  SHOW(syscall(SYS_rt_sigpending, &set, 16));
  SHOW(syscall(SYS_signalfd4, -1, &set, 4, 0));
  SHOW(signalfd(signalfd(-1, &set, 0), &set, 1));
  SHOW(syscall(SYS_rt_sigsuspend, &set, 4));
  SHOW(syscall(SYS_rt_sigsuspend, NULL, 8));
  CHECK(setrlimit(RLIMIT_NOFILE, &(struct rlimit){50, 50}) == 0);
  SHOW(poll(entries, 100, 0));
}
