// The signal at a parent's end comes when the thread that forked ends.
#include <sys/prctl.h>

#include "support.h"

static pid_t child;

static void* fork_and_end(void* unused) {
  const Pair pair = tcp_pair();
  child = fork();
  if (child == 0) {
    CHECK(prctl(PR_SET_PDEATHSIG, SIGKILL) == 0);
    put(pair.near, "!");
    pause();
  }
  discard(pair.far, 1);
  return unused;
}

int main(void) {
  join(start_thread(fork_and_end, NULL));
  SHOW(status_of(child));
}
