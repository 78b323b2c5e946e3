// SIGCHLD names the signal that a child crashed with.
#include <sys/resource.h>

#include "support.h"

int main(void) {
  const sigset_t set = set_of(SIGCHLD);
  siginfo_t info;
  block_signal(SIGCHLD);
  if (fork() == 0) {
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    __builtin_trap();
  }
  SHOW(sigwaitinfo(&set, &info));
  SHOW(info.si_status);
  SHOW(status_of(info.si_pid));
}
