// sendmsg and recvmsg on a stream carry no name and no control data.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  char text[8] = "";
  char control[64];
  Name name;
  struct iovec part = {"hello", 5};
  struct msghdr message = {.msg_iov = &part, .msg_iovlen = 1};
  SHOW(sendmsg(pair.near, &message, 0));
  part = (struct iovec){text, 7};
  message = (struct msghdr){&name, sizeof name.ipv4, &part, 1, control, sizeof control, -1};
  SHOW(recvmsg(pair.far, &message, 0));
  SHOW(message.msg_namelen);
  SHOW(message.msg_controllen);
  SHOW(message.msg_flags);
  puts(text);
}
