// With SA_RESTART a read goes on after the handler, but epoll_wait does not.
#include "support.h"

static Pair pair;

static void feed(int signal) {
  (void)signal;
  static int ticks;
  if (++ticks % 3 == 0) put(pair.near, "x");
}

int main(void) {
  pair = tcp_pair();
  char byte = 0;
  struct epoll_event event;
  const struct sigaction action = {.sa_handler = feed, .sa_flags = SA_RESTART};
  sigaction(SIGALRM, &action, NULL);
  start_ticking();
  SHOW(read(pair.far, &byte, 1));
  SHOW(syscall(SYS_read, pair.far, &byte, 1));
  SHOW(epoll_wait(epoll_create1(0), &event, 1, -1));
}
