// Asks for io_uring, as a runtime does before it falls back.
#include "support.h"

int main(void) {
  char parameters[120] = "";
  SHOW(syscall(SYS_io_uring_setup, 8, parameters));
}
