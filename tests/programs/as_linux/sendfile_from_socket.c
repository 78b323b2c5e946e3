// sendfile reads a socket only into a pipe.
#include <sys/sendfile.h>

#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  int ends[2];
  CHECK(pipe(ends) == 0);
  put(pair.near, "through");
  await(pair.far, POLLIN);
  SHOW(sendfile(open("/dev/null", O_WRONLY), pair.far, NULL, 4));
  SHOW(sendfile(ends[1], pair.far, &(off_t){0}, 4));
  SHOW(sendfile(ends[1], pair.far, NULL, 4));
  show_read(ends[0]);
  show_read(pair.far);
}
