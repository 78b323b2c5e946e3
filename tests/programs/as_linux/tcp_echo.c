// Bytes cross a connection both ways, and writes run together.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  put(pair.near, "one ");
  put(pair.near, "two");
  char text[8] = "";
  SHOW(recv(pair.far, text, 7, MSG_WAITALL));
  put(pair.far, text);
  show_read(pair.near);
}
