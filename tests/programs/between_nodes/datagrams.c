// Datagrams keep their bounds, and a reply finds its sender.
#include "two_nodes.h"

void near(int unused, int cue) {
  (void)unused;
  Name name;
  hear(cue, &name, sizeof name);
  const int client = connected_to(name, SOCK_DGRAM);
  put(client, "one");
  put(client, "two");
  show_read(client);
  show_read(client);
}

void far(int socket, int cue) {
  Name name = name_of(socket);
  name.ipv4.sin_port = 0;
  const int server = bound_to(name, SOCK_DGRAM);
  name = name_of(server);
  tell(cue, &name, sizeof name);
  for (int count = 0; count < 2; ++count) {
    char text[16];
    const ssize_t size = recvfrom(server, text, sizeof text, 0, &name.any, &name.size);
    CHECK(sendto(server, text, size, 0, &name.any, name.size) == 3);
  }
}
