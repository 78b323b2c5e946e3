// A child that crashes, with threads of its own, is reported and its sockets close.
#include <sys/resource.h>

#include "support.h"

static void* idle(void* unused) {
  pause();
  return unused;
}

int main(void) {
  const Pair pair = tcp_pair();
  const pid_t child = fork();
  if (child == 0) {
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    for (int count = 0; count < 5; ++count) start_thread(idle, NULL);
    sched_yield();
    __builtin_trap();
  }
  close(pair.far);
  show_read(pair.near);
  SHOW(status_of(child));
}
