// A write of more than a pipe holds waits for a reader in another process.
#include "support.h"

int main(void) {
  int ends[2];
  CHECK(pipe(ends) == 0);
  if (fork() == 0) {
    write_pattern(ends[1], 1000000);
    _exit(0);
  }
  close(ends[1]);
  SHOW(read_pattern_to_end(ends[0]));
  SHOW(fcntl(ends[0], F_GETFL));
}
