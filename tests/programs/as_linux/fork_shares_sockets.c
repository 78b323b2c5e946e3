// A child shares its parent's connection, which ends when both have closed it.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  const pid_t child = fork();
  if (child == 0) {
    show_read(pair.far);
    put(pair.far, "from the child");
    _exit(3);
  }
  close(pair.far);
  put(pair.near, "from the parent");
  SHOW(status_of(child));
  show_read(pair.near);
  show_read(pair.near);
}
