// Sockets and files share one numbering, lowest first.
#include "support.h"

int main(void) {
  SHOW(socket(AF_INET, SOCK_STREAM, 0));
  SHOW(open("/dev/null", O_RDONLY));
  SHOW(epoll_create1(0));
  close(3);
  SHOW(open("/dev/null", O_RDONLY));
  show_read(3);
  close(4);
  SHOW(socket(AF_INET6, SOCK_DGRAM, 0));
}
