// What wait refuses, and that it passes over a child with no exit signal.
#include "support.h"

int main(void) {
  siginfo_t info;
  if (fork() == 0) _exit(1);
  SHOW(waitpid(-1, NULL, 0x1000));
  SHOW(waitpid(INT32_MIN, NULL, 0));
  SHOW(waitid(P_PID, 0, &info, WEXITED | WNOWAIT));
  SHOW(waitid(P_ALL, 0, &info, WEXITED | 0x1000));
  SHOW(wait(NULL) > 0);
  const long silent = syscall(SYS_clone, 0, NULL, NULL, NULL, NULL);
  if (silent == 0) _exit(2);
  SHOW(wait(NULL));
  SHOW(waitpid(-1, NULL, __WCLONE) == silent);
}
