// readv and writev cross the bounds of their parts, and skip empty ones.
#include <sys/uio.h>

#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  char first[3] = "";
  char second[8] = "";
  const struct iovec out[] = {{"abc", 3}, {NULL, 0}, {"def", 3}};
  const struct iovec in[] = {{first, 2}, {NULL, 0}, {second, 7}};
  SHOW(writev(pair.near, out, 3));
  SHOW(readv(pair.far, in, 3));
  printf("%s %s\n", first, second);
  SHOW(write(pair.near, "", 0));
  SHOW(read(pair.far, first, 0));
  SHOW(pread(pair.far, first, 1, 0));
}
