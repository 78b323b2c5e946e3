// SIGCHLD and waitid name the child and its status.
#include "support.h"

int main(void) {
  const sigset_t set = set_of(SIGCHLD);
  siginfo_t info;
  const pid_t parent = getpid();
  block_signal(SIGCHLD);
  const pid_t child = fork();
  if (child == 0) _exit(getppid() == parent ? 7 : 1);
  SHOW(sigwaitinfo(&set, &info));
  SHOW(info.si_pid == child);
  SHOW(info.si_status);
  SHOW(waitid(P_ALL, 0, &info, WEXITED | WNOWAIT));
  SHOW(info.si_pid == child);
  SHOW(info.si_code);
  SHOW(status_of(child));
}
