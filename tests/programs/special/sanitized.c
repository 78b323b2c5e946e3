// A program built with AddressSanitizer.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  put(pair.near, "sanitized");
  show_read(pair.far);
  sleep(100000);
}
