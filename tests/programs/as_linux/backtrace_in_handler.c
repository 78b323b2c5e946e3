// A crash handler's backtrace reaches the function that crashed, and its callers.
#include <execinfo.h>

#include "support.h"

static void* volatile expected;
static int* volatile nowhere;

static void on_signal(int signal) {
  void* frames[32];
  int found = 0;
  for (int i = backtrace(frames, 32); i-- > 0;) found |= frames[i] == expected;
  SHOW(found);
  fflush(stdout);
  if (signal == SIGSEGV) _exit(0);
}

__attribute__((noinline)) static void go_wrong(void) {
  expected = __builtin_return_address(0);
  raise(SIGUSR1);
  *nowhere = 1;
}

int main(void) {
  const struct sigaction action = {.sa_handler = on_signal};
  sigaction(SIGUSR1, &action, NULL);
  sigaction(SIGSEGV, &action, NULL);
  go_wrong();
  return 1;
}
