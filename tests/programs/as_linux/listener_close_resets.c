// Closing a listener resets the connections that it has not accepted.
#include "support.h"

int main(void) {
  const int listener = listening_at(ip_name("127.0.0.1", 0));
  const int client = connected_to(name_of(listener), SOCK_STREAM);
  await(listener, POLLIN);
  close(listener);
  show_read(client);
  show_read(client);
}
