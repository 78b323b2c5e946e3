// FIONREAD counts unread bytes, FIONBIO stops blocking, and fstat sees a socket.
#include <sys/ioctl.h>
#include <sys/stat.h>

#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  int value = 1;
  struct stat status;
  SHOW(ioctl(pair.far, FIONBIO, &value));
  show_read(pair.far);
  SHOW(fcntl(pair.far, F_GETFL));
  put(pair.near, "12345");
  await(pair.far, POLLIN);
  SHOW(ioctl(pair.far, FIONREAD, &value));
  SHOW(value);
  SHOW(fstat(pair.far, &status));
  SHOW(S_ISSOCK(status.st_mode));
  SHOW(isatty(pair.far));
}
