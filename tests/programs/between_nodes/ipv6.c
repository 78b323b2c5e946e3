// A connection reaches the other side over IPv6.
#include "two_nodes.h"

void near(int unused, int cue) {
  (void)unused;
  Name name;
  hear(cue, &name, sizeof name);
  const int client = connected_to(name, SOCK_STREAM);
  show_host(name_of(client));
  show_read(client);
}

void far(int unused, int cue) {
  (void)unused;
  const int listener = listening_at(ip_name("::1", 0));
  const Name name = name_of(listener);
  tell(cue, &name, sizeof name);
  put(accept(listener, NULL, NULL), "six");
}
