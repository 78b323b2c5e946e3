// sendmmsg and recvmmsg move several datagrams.
#include "support.h"

int main(void) {
  const int server = bound_to(ip_name("::1", 0), SOCK_DGRAM);
  const int client = connected_to(name_of(server), SOCK_DGRAM);
  char texts[2][4] = {"a", "bc"};
  struct iovec parts[] = {{texts[0], 1}, {texts[1], 2}};
  struct mmsghdr messages[] = {{{.msg_iov = parts, .msg_iovlen = 1}, 0},
                               {{.msg_iov = parts + 1, .msg_iovlen = 1}, 0}};
  SHOW(sendmmsg(client, messages, 2, 0));
  messages[1].msg_len = 0;
  SHOW(recvmmsg(server, messages, 2, 0, NULL));
  SHOW(messages[1].msg_len);
}
