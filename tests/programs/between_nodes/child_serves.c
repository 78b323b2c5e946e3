// A child process answers on the connection that it inherited.
#include "two_nodes.h"

void near(int socket, int cue) {
  (void)cue;
  put(socket, "to the child");
  shutdown(socket, SHUT_WR);
  show_read(socket);
  show_read(socket);
}

void far(int socket, int cue) {
  (void)cue;
  const pid_t child = fork();
  if (child == 0) {
    dup2(socket, STDIN_FILENO);
    dup2(socket, STDOUT_FILENO);
    execlp("cat", "cat", NULL);
    _exit(1);
  }
  close(socket);
  CHECK(status_of(child) == 0);
}
