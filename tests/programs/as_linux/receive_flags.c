// MSG_PEEK leaves bytes, MSG_TRUNC drops them, and MSG_DONTWAIT does not wait.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  char text[8] = "";
  SHOW(recv(pair.far, text, 4, MSG_DONTWAIT));
  put(pair.near, "abcdef");
  SHOW(recv(pair.far, text, 4, MSG_PEEK));
  puts(text);
  SHOW(recv(pair.far, text, 2, MSG_TRUNC));
  show_read(pair.far);
}
