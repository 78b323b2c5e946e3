// SA_RESETHAND handles one signal, and the next ends the process.
#include "support.h"

int main(void) {
  const pid_t child = fork();
  if (child == 0) {
    count_signal(SIGUSR1, SA_RESETHAND);
    raise(SIGUSR1);
    SHOW(signal_counts[SIGUSR1]);
    raise(SIGUSR1);
    _exit(0);
  }
  SHOW(status_of(child));
}
