// An exec keeps blocked, pending and ignored signals, and drops handlers.
#include "support.h"

int main(int count, char** arguments) {
  if (count == 2) {
    sigset_t set;
    sigpending(&set);
    SHOW(sigismember(&set, SIGHUP));
    SHOW(signal(SIGUSR1, SIG_DFL) == SIG_DFL);
    SHOW(signal(SIGUSR2, SIG_DFL) == SIG_IGN);
    return 0;
  }
  count_signal(SIGUSR1, 0);
  signal(SIGUSR2, SIG_IGN);
  block_signal(SIGHUP);
  raise(SIGHUP);
  execl(arguments[0], arguments[0], "again", NULL);
  return 1;
}
