// A blocked SIGPIPE from a pipe can be seen and taken, as libraries do to hide it.
#include "support.h"

int main(void) {
  int ends[2];
  sigset_t set;
  CHECK(pipe(ends) == 0);
  close(ends[0]);
  block_signal(SIGPIPE);
  SHOW(write(ends[1], "x", 1));
  sigpending(&set);
  SHOW(sigismember(&set, SIGPIPE));
  SHOW(sigtimedwait(&set, NULL, &(struct timespec){0, 0}));
  SHOW(sigprocmask(SIG_UNBLOCK, &set, NULL));
}
