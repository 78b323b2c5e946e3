// A connection ends with the last of its descriptors, which share their flags.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  const int copies[] = {dup(pair.near), dup2(pair.near, 40), dup3(pair.near, 41, O_CLOEXEC),
                        fcntl(pair.near, F_DUPFD, 50)};
  set_nonblocking(pair.near);
  close(pair.near);
  for (int index = 0; index < 4; ++index) {
    show_read(copies[index]);
    put(copies[index], "open");
    show_read(pair.far);
    close(copies[index]);
  }
  show_read(pair.far);
}
