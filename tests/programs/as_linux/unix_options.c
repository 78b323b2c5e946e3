// A Unix socket inherits no options, and poll ignores its low-water mark.
#include "support.h"

int main(void) {
  const Name name = unix_name("socket");
  const int listener = listening_at(name);
  set_option(listener, SOL_SOCKET, SO_RCVLOWAT, 5);
  const int client = connected_to(name, SOCK_STREAM);
  const int accepted = accept(listener, NULL, NULL);
  SHOW(get_option(accepted, SOL_SOCKET, SO_RCVLOWAT));
  set_option(client, SOL_SOCKET, SO_RCVLOWAT, 5);
  put(accepted, "x");
  SHOW(ready_events(client));
  int writes = 0;
  while (send(client, "x", 1, MSG_DONTWAIT) == 1) ++writes;
  SHOW(writes < 100000);
}
