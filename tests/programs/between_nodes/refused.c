// A port that does not listen refuses, whether the connect blocks or not.
#include "two_nodes.h"

void near(int unused, int cue) {
  (void)unused;
  Name name;
  hear(cue, &name, sizeof name);
  const int client = socket(AF_INET, SOCK_STREAM, 0);
  SHOW(connect(client, &name.any, name.size));
  set_nonblocking(client);
  SHOW(connect(client, &name.any, name.size));
  await(client, POLLOUT);
  SHOW(get_option(client, SOL_SOCKET, SO_ERROR));
}

void far(int socket, int cue) {
  Name name = name_of(socket);
  name.ipv4.sin_port = 0;
  name = name_of(bound_to(name, SOCK_STREAM));
  tell(cue, &name, sizeof name);
}
