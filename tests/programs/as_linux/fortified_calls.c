// The checking variants of read, recv and poll reach the same socket.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  volatile size_t one = 1;
  char text[4] = "";
  struct pollfd entries[1] = {{pair.far, POLLIN, 0}};
  put(pair.near, "ab");
  SHOW(poll(entries, one, -1));
  SHOW(read(pair.far, text, one));
  SHOW(recv(pair.far, text + 1, one, 0));
  puts(text);
}
