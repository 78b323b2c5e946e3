// What sendmsg and recvmsg refuse, leave alone and give back.
#include "support.h"

int main(void) {
  static struct iovec many[2000];
  const Pair pair = tcp_pair();
  Message message = {.header = {.msg_iov = many, .msg_iovlen = 2000}};
  SHOW(sendmsg(pair.near, &message.header, 0));
  SHOW(recvmsg(pair.far, &message.header, 0));
  SHOW(syscall(SYS_recvmsg, 99, NULL, 0));
  attach(&message, SOL_SOCKET, SCM_RIGHTS, &pair.near, sizeof pair.near);
  SHOW(sendmsg(pair.near, &message.header, 0));
  put(pair.near, "yz");

  prepare(&message);
  message.header.msg_namelen = 7;
  SHOW(recvmsg(pair.far, &message.header, MSG_CMSG_CLOEXEC));
  SHOW(message.header.msg_namelen);
  SHOW(message.header.msg_flags);
  message.header.msg_name = many;
  message.header.msg_namelen = -1;
  SHOW(recvmsg(pair.far, &message.header, 0));
  SHOW(syscall(SYS_recvfrom, pair.far, NULL, 1, MSG_TRUNC, NULL, NULL));

  const int server = bound_to(ip_name("127.0.0.1", 0), SOCK_DGRAM);
  struct sockaddr_storage roomy[2] = {{0}};
  const Name name = name_of(server);
  memcpy(roomy, &name.any, name.size);
  message.header = (struct msghdr){.msg_name = roomy, .msg_namelen = sizeof roomy};
  SHOW(sendmsg(server, &message.header, 0));
  SHOW(sendmsg(server, &message.header, MSG_OOB));
}
