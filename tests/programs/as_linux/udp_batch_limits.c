// recvmmsg looks at its timeout after each datagram, and checks its arguments.
#include "support.h"

int main(void) {
  const int server = bound_to(ip_name("127.0.0.1", 0), SOCK_DGRAM);
  const int client = connected_to(name_of(server), SOCK_DGRAM);
  struct mmsghdr messages[2] = {{{0}, 0}};
  for (int count = 0; count < 5; ++count) put(client, "x");
  SHOW(recvmmsg(server, messages, 2, 0, &(struct timespec){0, 0}));
  SHOW(recvmmsg(server, messages, 2, 0, &(struct timespec){0, -1}));
  SHOW(recvmmsg(server, messages, 2, 0, &(struct timespec){1000, 0}));
  SHOW(recvmmsg(99, messages, 0, 0, NULL));
  SHOW(sendmmsg(99, messages, 0, 0));
}
