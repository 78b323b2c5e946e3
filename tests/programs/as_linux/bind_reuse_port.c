// With SO_REUSEPORT two sockets listen on one port, and one goes on alone.
#include "support.h"

int main(void) {
  int listeners[2];
  Name name = ip_name("127.0.0.1", 0);
  for (int index = 0; index < 2; ++index) {
    listeners[index] = socket(AF_INET, SOCK_STREAM, 0);
    set_option(listeners[index], SOL_SOCKET, SO_REUSEPORT, 1);
    SHOW(bind(listeners[index], &name.any, name.size));
    SHOW(listen(listeners[index], 1));
    name = name_of(listeners[index]);
  }
  close(listeners[1]);
  connected_to(name, SOCK_STREAM);
  SHOW(accept(listeners[0], NULL, NULL));
}
