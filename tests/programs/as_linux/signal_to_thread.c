// A signal for the process goes to the one thread that waits for it.
#include "support.h"

static void* take(void* unused) {
  const sigset_t set = set_of(SIGTERM);
  int signal = 0;
  SHOW(sigwait(&set, &signal));
  SHOW(signal);
  return unused;
}

int main(void) {
  block_signal(SIGTERM);
  const pthread_t thread = start_thread(take, NULL);
  sched_yield();
  kill(getpid(), SIGTERM);
  join(thread);
}
