// A child that ends before the library starts in it is still noticed.
#include "support.h"

int main(void) {
  const pid_t child = fork();
  if (child == 0) {
    execve("/bin/sleep", (char*[]){"sleep", "1", NULL},
           (char*[]){"LD_TRACE_LOADED_OBJECTS=1", NULL});
    _exit(1);
  }
  CHECK(status_of(child) == 0);
}
