// select counts each ready bit, uses up its timeout, and refuses a closed descriptor.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  int ends[2];
  CHECK(pipe(ends) == 0);
  fd_set reading;
  fd_set writing;
  struct timeval brief = {0, 5000};
  FD_ZERO(&reading);
  FD_SET(pair.far, &reading);
  FD_SET(ends[0], &reading);
  writing = reading;
  SHOW(select(20, &writing, NULL, NULL, &brief));
  SHOW(brief.tv_usec);
  SHOW(FD_ISSET(pair.far, &writing));
  put(pair.near, "a");
  put(ends[1], "b");
  await(pair.far, POLLIN);
  FD_SET(pair.far, &writing);
  SHOW(select(20, &reading, &writing, NULL, NULL));
  FD_SET(19, &reading);
  SHOW(select(20, &reading, NULL, NULL, NULL));
}
