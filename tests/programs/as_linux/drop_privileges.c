// A process with threads changes its user, keeps its socket and executes.
#include "support.h"

static void* idle(void* unused) {
  pause();
  return unused;
}

int main(void) {
  enum { kNobody = 65534 };
  const Pair pair = tcp_pair();
  start_thread(idle, NULL);
  SHOW(setuid(getuid() == 0 ? kNobody : getuid()));
  put(pair.near, "unprivileged\n");
  shutdown(pair.near, SHUT_WR);
  dup2(pair.far, STDIN_FILENO);
  execl("/bin/cat", "cat", NULL);
  return 1;
}
