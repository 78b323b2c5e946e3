// After an exec with no environment, only close-on-exec sockets are gone.
#include "support.h"

int main(int count, char** arguments) {
  if (count == 2) {
    show_read(20);
    show_read(21);
    show_read(22);
    return 0;
  }
  const Pair kept = tcp_pair();
  const Pair closed = tcp_pair();
  dup2(kept.far, 20);
  dup2(closed.far, 21);
  dup3(closed.near, 22, O_CLOEXEC);
  close(closed.near);
  put(kept.near, "kept");
  execve(arguments[0], (char*[]){arguments[0], "again", NULL}, (char*[]){NULL});
  return 1;
}
