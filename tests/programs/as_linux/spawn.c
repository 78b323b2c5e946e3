// posix_spawn gives the child a socket as its output, and reports a missing program.
#include <spawn.h>

#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  posix_spawn_file_actions_t actions;
  pid_t child = 0;
  char* arguments[] = {"echo", "-n", "spawned", NULL};
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, pair.far, STDOUT_FILENO);
  SHOW(posix_spawnp(&child, "echo", &actions, NULL, arguments, environ));
  show_read(pair.near);
  SHOW(status_of(child));
  SHOW(posix_spawn(&child, "./missing", NULL, NULL, arguments, environ) == ENOENT);
}
