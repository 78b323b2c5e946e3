// Calls on a socket that was never connected.
#include "support.h"

int main(void) {
  const int fresh = socket(AF_INET, SOCK_STREAM, 0);
  Name peer = {.size = sizeof peer.ipv4};
  SHOW(ready_events(fresh));
  show_read(fresh);
  SHOW(send(fresh, "x", 1, MSG_NOSIGNAL));
  SHOW(getpeername(fresh, &peer.any, &peer.size));
  SHOW(accept(fresh, NULL, NULL));
  SHOW(shutdown(fresh, SHUT_RDWR));
  show_host(name_of(fresh));
}
