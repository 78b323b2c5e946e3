// A connection that closed before it was accepted still delivers its bytes.
#include "support.h"

int main(void) {
  const int listener = listening_at(ip_name("127.0.0.1", 0));
  const int client = connected_to(name_of(listener), SOCK_STREAM);
  put(client, "early");
  close(client);
  const int accepted = accept(listener, NULL, NULL);
  show_read(accepted);
  show_read(accepted);
}
