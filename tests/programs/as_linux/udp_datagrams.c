// Datagrams keep their bounds and their sender, and are cut to the buffer.
#include "support.h"

int main(void) {
  const int server = bound_to(ip_name("127.0.0.1", 0), SOCK_DGRAM);
  const int client = connected_to(name_of(server), SOCK_DGRAM);
  char text[4];
  Name sender = {.size = sizeof sender.ipv6};
  put(client, "first");
  CHECK(send(client, "", 0, 0) == 0);
  put(client, "third");
  SHOW(recvfrom(server, text, 2, MSG_TRUNC, &sender.any, &sender.size));
  show_host(sender);
  show_read(server);
  show_read(server);
  SHOW(sendto(server, "back", 4, 0, &sender.any, sender.size));
  show_read(client);
}
