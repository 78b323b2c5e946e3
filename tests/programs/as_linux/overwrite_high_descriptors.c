// A program may take any descriptor for itself, and go on to execute.
#include "support.h"

int main(void) {
  for (int number = 1010; number < 1024; ++number) SHOW(dup2(STDOUT_FILENO, number));
  put(1023, "through the copy\n");
  execlp("echo", "echo", "executed", NULL);
  return 1;
}
