// A process that asked for a signal at its parent's end gets it.
#include <sys/prctl.h>

#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  if (fork() == 0) {
    if (fork() != 0) {
      discard(pair.far, 1);
      _exit(0);
    }
    const sigset_t set = set_of(SIGUSR1);
    int signal = 0;
    block_signal(SIGUSR1);
    SHOW(prctl(PR_SET_PDEATHSIG, 99));
    SHOW(prctl(PR_SET_PDEATHSIG, SIGUSR1));
    SHOW(prctl(PR_GET_PDEATHSIG, &signal));
    SHOW(signal);
    put(pair.near, "!");
    SHOW(sigtimedwait(&set, NULL, &(struct timespec){60, 0}));
    _exit(0);
  }
  close(pair.far);
  show_read(pair.near);
}
