// A connection waits while the backlog is full, until there is room or no listener.
#include "support.h"

static int dial(Name name) {
  const int client = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0);
  SHOW(connect_to(client, name));
  return client;
}

int main(void) {
  int listeners[2];
  int waiting[2];
  for (int index = 0; index < 2; ++index) {
    listeners[index] = listening_at(ip_name("127.0.0.1", 0));
    const Name name = name_of(listeners[index]);
    SHOW(listen(listeners[index], 0));
    await(dial(name), POLLOUT);
    await(listeners[index], POLLIN);
    close(dial(name));
    waiting[index] = dial(name);
    SHOW(ready_events(waiting[index]));
    SHOW(connect_to(waiting[index], name));
  }
  SHOW(accept(listeners[0], NULL, NULL));
  close(listeners[1]);
  for (int index = 0; index < 2; ++index) {
    await(waiting[index], POLLOUT);
    SHOW(get_option(waiting[index], SOL_SOCKET, SO_ERROR));
  }
}
