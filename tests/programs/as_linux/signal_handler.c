// A handler runs before kill returns, and is told who sent the signal.
#include "support.h"

static void describe(int signal, siginfo_t* info, void* context) {
  (void)context;
  SHOW(signal);
  SHOW(info->si_code);
  SHOW(info->si_pid == getpid());
}

int main(void) {
  const struct sigaction action = {.sa_sigaction = describe, .sa_flags = SA_SIGINFO};
  SHOW(sigaction(SIGUSR1, &action, NULL));
  SHOW(kill(getpid(), SIGUSR1));
  SHOW(raise(SIGUSR1));
  SHOW(sigaction(SIGKILL, &action, NULL));
}
