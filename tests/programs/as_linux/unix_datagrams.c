// Datagrams reach a named Unix socket, with the name of their sender.
#include "support.h"

int main(void) {
  const Name name = unix_name("server");
  const int server = bound_to(name, SOCK_DGRAM);
  const int client = bound_to(unix_name("client"), SOCK_DGRAM);
  Name sender = {.local = {0}, .size = sizeof sender.local};
  char text[8];
  SHOW(sendto(client, "note", 4, 0, &name.any, name.size));
  SHOW(recvfrom(server, text, sizeof text, 0, &sender.any, &sender.size));
  puts(sender.local.sun_path);
}
