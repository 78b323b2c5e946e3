// A connection is handed to another process over a socket pair.
#include "support.h"

int main(void) {
  int ends[2];
  CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
  char byte = 0;
  struct iovec part = {&byte, 1};
  union {
    struct cmsghdr header;
    char bytes[CMSG_SPACE(sizeof(int))];
  } control = {{CMSG_LEN(sizeof(int)), SOL_SOCKET, SCM_RIGHTS}};
  struct msghdr message = {NULL, 0, &part, 1, &control, sizeof control, 0};
  if (fork() == 0) {
    int passed = 0;
    CHECK(recvmsg(ends[1], &message, 0) == 1);
    memcpy(&passed, CMSG_DATA(&control.header), sizeof passed);
    put(passed, "from the worker");
    _exit(0);
  }
  const Pair pair = tcp_pair();
  memcpy(CMSG_DATA(&control.header), &pair.far, sizeof pair.far);
  SHOW(sendmsg(ends[0], &message, 0));
  close(pair.far);
  show_read(pair.near);
  show_read(pair.near);
}
