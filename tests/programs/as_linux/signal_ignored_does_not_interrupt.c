// An ignored signal that was pending ends no wait when it is unblocked.
#include "support.h"

int main(void) {
  sigset_t none;
  sigemptyset(&none);
  block_signal(SIGWINCH);
  raise(SIGWINCH);
  SHOW(ppoll(NULL, 0, &(struct timespec){0, kMillisecond}, &none));
  raise(SIGWINCH);
  count_signal(SIGALRM, 0);
  start_ticking();
  SHOW(sigsuspend(&none));
  SHOW(signal_counts[SIGALRM] > 0);
}
