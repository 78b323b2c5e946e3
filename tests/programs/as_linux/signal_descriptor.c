// A signalfd makes a blocked signal readable.
#include <sys/signalfd.h>

#include "support.h"

int main(void) {
  const sigset_t set = set_of(SIGUSR1);
  struct signalfd_siginfo info;
  block_signal(SIGUSR1);
  const int signals = signalfd(-1, &set, SFD_NONBLOCK);
  const int epoll = epoll_on(signals, EPOLLIN);
  SHOW(next_events(epoll, 0));
  sigqueue(getpid(), SIGUSR1, (union sigval){.sival_int = 42});
  SHOW(next_events(epoll, -1));
  SHOW(read(signals, &info, sizeof info));
  SHOW(info.ssi_int);
  show_read(signals);
}
