// MSG_WAITALL gathers several writes, and gives less only at the end.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  if (fork() == 0) {
    for (int count = 0; count < 5; ++count) {
      put(pair.near, "ab");
      sched_yield();
    }
    _exit(0);
  }
  close(pair.near);
  char text[8];
  SHOW(recv(pair.far, text, 7, MSG_WAITALL));
  SHOW(recv(pair.far, text, 7, MSG_WAITALL));
}
