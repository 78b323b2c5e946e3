// A lock on a file is waited for until another process lets go.
#include <sys/file.h>

#include "support.h"

int main(void) {
  const int held = open("lock", O_RDWR | O_CREAT, 0600);
  int ends[2];
  CHECK(pipe(ends) == 0 && flock(held, LOCK_EX) == 0);
  const pid_t child = fork();
  if (child == 0) {
    const int own = open("lock", O_RDWR);
    SHOW(flock(own, LOCK_EX | LOCK_NB));
    put(ends[1], "x");
    SHOW(flock(own, LOCK_EX));
    _exit(0);
  }
  discard(ends[0], 1);
  CHECK(flock(held, LOCK_UN) == 0);
  SHOW(status_of(child));
}
