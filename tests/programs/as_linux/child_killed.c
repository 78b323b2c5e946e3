// A blocked child dies of SIGTERM and of SIGKILL.
#include "support.h"

int main(void) {
  const int signals[] = {SIGTERM, SIGKILL};
  for (int index = 0; index < 2; ++index) {
    const pid_t child = fork();
    if (child == 0) {
      pause();
      _exit(0);
    }
    sched_yield();
    SHOW(waitpid(child, NULL, WNOHANG));
    SHOW(kill(child, signals[index]));
    SHOW(status_of(child));
    SHOW(kill(child, 0));
  }
  SHOW(wait(NULL));
}
