// Calls on a closed descriptor, and socket calls on a file.
#include "support.h"

int main(void) {
  const int file = open("/dev/null", O_RDWR);
  const int closed = socket(AF_INET, SOCK_STREAM, 0);
  close(closed);
  show_read(closed);
  SHOW(close(closed));
  SHOW(listen(closed, 1));
  SHOW(ready_events(closed));
  SHOW(close(-1));
  SHOW(listen(file, 1));
  SHOW(send(file, "x", 1, 0));
  SHOW(accept(file, NULL, NULL));
}
