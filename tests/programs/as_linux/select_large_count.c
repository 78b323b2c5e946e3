// select with a count far beyond its sets stays within them.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  struct {
    fd_set set;
    char beyond[4096];
  } memory;
  memset(&memory, 0xff, sizeof memory);
  FD_ZERO(&memory.set);
  FD_SET(pair.near, &memory.set);
  SHOW(select(20000, NULL, &memory.set, NULL, NULL));
  SHOW(memory.beyond[0] == -1);
}
