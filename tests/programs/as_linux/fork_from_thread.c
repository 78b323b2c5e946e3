// A thread other than the first forks and executes.
#include "support.h"

static void* run_child(void* unused) {
  const pid_t child = fork();
  if (child == 0) {
    execlp("echo", "echo", "child", NULL);
    _exit(1);
  }
  SHOW(status_of(child));
  execlp("echo", "echo", "replaced", NULL);
  return unused;
}

int main(void) {
  join(start_thread(run_child, NULL));
  return 1;
}
