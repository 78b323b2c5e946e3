// Blocked signals wait. Ordinary ones merge, and real-time ones queue.
#include "support.h"

int main(void) {
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  count_signal(SIGUSR1, 0);
  count_signal(SIGRTMIN, 0);
  sigprocmask(SIG_BLOCK, &all, &before);
  for (int count = 0; count < 3; ++count) {
    raise(SIGUSR1);
    raise(SIGRTMIN);
  }
  SHOW(signal_counts[SIGUSR1]);
  sigprocmask(SIG_SETMASK, &before, &all);
  SHOW(sigismember(&all, SIGSYS));
  SHOW(signal_counts[SIGUSR1]);
  SHOW(signal_counts[SIGRTMIN]);
}
