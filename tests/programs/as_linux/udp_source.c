// IP_PKTINFO chooses the address that a datagram comes from, and is cut to its room.
#include "support.h"

int main(void) {
  const int server = bound_to(ip_name("127.0.0.1", 0), SOCK_DGRAM);
  const int client = socket(AF_INET, SOCK_DGRAM, 0);
  const struct in_pktinfo source = {.ipi_spec_dst = ip_name("127.0.0.7", 0).ipv4.sin_addr};
  const size_t rooms[] = {CMSG_LEN(sizeof source), CMSG_LEN(4), 4};
  set_option(server, IPPROTO_IP, IP_PKTINFO, 1);
  for (int index = 0; index < 3; ++index) {
    Name name = name_of(server);
    Message message;
    attach(&message, IPPROTO_IP, IP_PKTINFO, &source, sizeof source);
    message.header.msg_name = &name;
    message.header.msg_namelen = name.size;
    SHOW(sendmsg(client, &message.header, 0));
    message.header.msg_controllen = rooms[index];
    SHOW(recvmsg(server, &message.header, 0));
    SHOW(message.header.msg_flags);
    SHOW(message.header.msg_controllen);
    show_host(name);
  }
}
