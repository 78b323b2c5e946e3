// ppoll, pselect, epoll_pwait and sigsuspend unblock a signal for the call alone.
#include "support.h"

int main(void) {
  sigset_t none;
  struct epoll_event event;
  sigemptyset(&none);
  count_signal(SIGUSR1, 0);
  block_signal(SIGUSR1);
  raise(SIGUSR1);
  SHOW(ppoll(NULL, 0, NULL, &none));
  raise(SIGUSR1);
  SHOW(pselect(0, NULL, NULL, NULL, NULL, &none));
  raise(SIGUSR1);
  SHOW(epoll_pwait(epoll_create1(0), &event, 1, -1, &none));
  raise(SIGUSR1);
  SHOW(sigsuspend(&none));
  raise(SIGUSR1);
  SHOW(signal_counts[SIGUSR1]);
}
