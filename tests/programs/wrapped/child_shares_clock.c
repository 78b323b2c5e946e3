// A program executed with no environment stays on the node's clock.
#include "support.h"

int main(void) {
  const int64_t start = now(CLOCK_MONOTONIC);
  const pid_t child = fork();
  if (child == 0) {
    execve("/bin/sh", (char*[]){"sh", "-c", "/bin/sleep 5000; /bin/sleep 5000", NULL},
           (char*[]){NULL});
    _exit(1);
  }
  CHECK(status_of(child) == 0);
  CHECK(now(CLOCK_MONOTONIC) - start == 10000 * kSecond);
}
