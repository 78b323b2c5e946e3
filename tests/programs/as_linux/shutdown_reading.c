// After a shutdown for reading, a read does not wait.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  SHOW(shutdown(pair.near, SHUT_RD));
  SHOW(ready_events(pair.near));
  show_read(pair.near);
  SHOW(shutdown(pair.near, 7));
}
