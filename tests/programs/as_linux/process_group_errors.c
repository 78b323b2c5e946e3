// What setpgid and setsid refuse, and that a group is no name for all processes.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  SHOW(getpgrp() > 1);
  SHOW(setpgid(0, INT32_MAX));
  const pid_t child = fork();
  if (child == 0) {
    dup2(pair.far, STDIN_FILENO);
    dup2(pair.far, STDOUT_FILENO);
    execlp("cat", "cat", NULL);
    _exit(1);
  }
  put(pair.near, "executed");
  show_read(pair.near);
  SHOW(setpgid(child, 0));
  kill(child, SIGKILL);
  SHOW(status_of(child));

  const pid_t group = getpgrp();
  CHECK(setpgid(0, 0) == 0);
  if (fork() == 0) _exit(0);
  SHOW(setpgid(0, group));
  SHOW(setsid());
}
