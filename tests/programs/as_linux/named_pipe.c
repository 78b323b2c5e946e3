// Opening a named pipe waits for its other end.
#include <sys/stat.h>

#include "support.h"

int main(void) {
  CHECK(mkfifo("pipe", 0600) == 0);
  if (fork() == 0) {
    put(open("pipe", O_WRONLY), "through");
    _exit(0);
  }
  const int reading = open("pipe", O_RDONLY);
  show_read(reading);
  show_read(reading);
}
