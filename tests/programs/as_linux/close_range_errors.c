// A close_range that fails closes nothing, and a closed number polls as such.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  SHOW(close_range(pair.near, pair.near, 0x100));
  put(pair.far, "open");
  show_read(pair.near);
  for (int number = 1015; number < 1024; ++number) SHOW(ready_events(number));
}
