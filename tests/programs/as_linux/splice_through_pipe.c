// splice carries bytes from one socket to another through a pipe.
#include "support.h"

int main(void) {
  const Pair in = tcp_pair();
  const Pair out = tcp_pair();
  int ends[2];
  CHECK(pipe(ends) == 0);
  put(in.near, "spliced");
  SHOW(splice(in.far, NULL, ends[1], NULL, 100, 0));
  SHOW(splice(ends[0], NULL, out.near, NULL, 100, 0));
  show_read(out.far);
}
