// dup2 onto a socket closes it, and the number then means the file.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  SHOW(dup2(open("/dev/null", O_RDONLY), pair.near));
  show_read(pair.far);
  show_read(pair.near);
}
