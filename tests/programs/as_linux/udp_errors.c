// A datagram needs a destination and a size that fits, and a closed port answers.
#include "support.h"

int main(void) {
  static char large[65508];
  const int server = bound_to(ip_name("127.0.0.1", 0), SOCK_DGRAM);
  const int client = connected_to(name_of(server), SOCK_DGRAM);
  SHOW(send(server, "x", 1, 0));
  SHOW(send(client, large, sizeof large, 0));
  SHOW(listen(server, 1));
  close(server);
  put(client, "lost");
  show_read(client);
}
