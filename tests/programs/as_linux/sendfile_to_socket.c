// sendfile moves either the given offset or the file's own.
#include <sys/sendfile.h>

#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  const int file = open("data", O_RDWR | O_CREAT, 0600);
  off_t offset = 2;
  put(file, "0123456789");
  lseek(file, 7, SEEK_SET);
  SHOW(sendfile(pair.near, file, &offset, 3));
  SHOW(offset);
  show_read(pair.far);
  SHOW(sendfile(pair.near, file, NULL, 100));
  SHOW(lseek(file, 0, SEEK_CUR));
  show_read(pair.far);
}
