// A connection is handed to another process over a socket pair.
#include "support.h"

int main(void) {
  int ends[2];
  Message message;
  CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
  if (fork() == 0) {
    int passed = 0;
    prepare(&message);
    CHECK(recvmsg(ends[1], &message.header, 0) == 1);
    memcpy(&passed, message.control + CMSG_LEN(0), sizeof passed);
    put(passed, "from the worker");
    _exit(0);
  }
  const Pair pair = tcp_pair();
  attach(&message, SOL_SOCKET, SCM_RIGHTS, &pair.far, sizeof pair.far);
  SHOW(sendmsg(ends[0], &message.header, 0));
  close(pair.far);
  show_read(pair.near);
  show_read(pair.near);
}
