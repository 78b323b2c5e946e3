// The parent of a vfork waits, and sees what the child wrote.
#include "support.h"

int main(void) {
  static volatile int written;
  // NOLINTNEXTLINE(bugprone-unsafe-functions): the call under test
  const pid_t child = vfork();
  if (child == 0) {
    written = 5;
    _exit(2);
  }
  SHOW(written);
  SHOW(status_of(child));
}
