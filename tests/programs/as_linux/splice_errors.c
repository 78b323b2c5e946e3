// What splice and sendfile refuse on a socket.
#include <sys/sendfile.h>

#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  int ends[2];
  int sockets[2];
  off_t offset = 0;
  CHECK(pipe(ends) == 0 && socketpair(AF_UNIX, SOCK_STREAM, 0, sockets) == 0);
  put(pair.near, "some bytes");
  put(ends[1], "some bytes");
  SHOW(splice(pair.far, NULL, 99, NULL, 1, 0));
  SHOW(splice(pair.far, NULL, ends[1], &offset, 1, 0));
  SHOW(splice(ends[0], &offset, pair.near, NULL, 1, 0));
  SHOW(splice(pair.far, &offset, ends[1], NULL, 1, 0));
  SHOW(splice(pair.far, NULL, ends[1], NULL, 1, 0x100));
  SHOW(splice(pair.far, NULL, sockets[0], NULL, 1, 0));
  SHOW(splice(pair.near, NULL, ends[1], NULL, 0, 0));
  SHOW(sendfile(pair.near, 99, &offset, 0));
  SHOW(sendfile(pair.near, open(".", O_RDONLY), NULL, 1));
}
