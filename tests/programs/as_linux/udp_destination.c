// IP_PKTINFO tells which address a datagram was sent to.
#include "support.h"

int main(void) {
  const int server = bound_to(ip_name("127.0.0.9", 0), SOCK_DGRAM);
  set_option(server, IPPROTO_IP, IP_PKTINFO, 1);
  put(connected_to(name_of(server), SOCK_DGRAM), "x");
  union {
    struct cmsghdr header;
    char bytes[64];
  } control;
  struct msghdr message = {.msg_control = &control, .msg_controllen = sizeof control};
  SHOW(recvmsg(server, &message, 0));
  SHOW(message.msg_flags);
  SHOW(message.msg_controllen);
  struct in_pktinfo info;
  memcpy(&info, CMSG_DATA(&control.header), sizeof info);
  puts(inet_ntoa(info.ipi_addr));
}
