// One poll takes a socket, a pipe, a closed descriptor and one to skip.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  int ends[2];
  CHECK(pipe(ends) == 0);
  struct pollfd entries[] = {{pair.far, POLLIN | POLLOUT, 0},
                             {ends[0], POLLIN, 0},
                             {ends[1], POLLOUT, 0},
                             {99, POLLIN, 0},
                             {-1, POLLIN, 7}};
  SHOW(poll(entries, 5, -1));
  for (int index = 0; index < 5; ++index) SHOW(entries[index].revents);
  SHOW(poll(entries + 1, 1, 5));
  SHOW(poll(NULL, 0, 1));
}
