// A program may close every descriptor, and go on to connect and execute.
#include "support.h"

int main(void) {
  const Pair before = tcp_pair();
  SHOW(close_range(3, ~0U, 0));
  show_read(before.near);
  for (int number = 3; number < 1024; ++number) CHECK(close(number) == -1);
  const Pair pair = tcp_pair();
  put(pair.near, "after");
  show_read(pair.far);
  execlp("echo", "echo", "executed", NULL);
  return 1;
}
