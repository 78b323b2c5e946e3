// Calls that go round libc's functions reach the same socket.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  SHOW(syscall(SYS_write, pair.near, "raw", 3));
  show_read(pair.far);
  SHOW(syscall(SYS_close, pair.near));
  show_read(pair.far);
  SHOW(syscall(100000));
}
