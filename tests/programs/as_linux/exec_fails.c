// After an exec that fails, the process goes on as before.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  SHOW(execl("./missing", "missing", NULL));
  close(creat("plain", 0600));
  SHOW(execl("./plain", "plain", NULL));
  put(pair.near, "on");
  show_read(pair.far);
}
