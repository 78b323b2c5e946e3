// An accepted socket has the options of its listener.
#include "support.h"

int main(void) {
  const int listener = listening_at(ip_name("127.0.0.1", 0));
  set_option(listener, IPPROTO_TCP, TCP_NODELAY, 1);
  connected_to(name_of(listener), SOCK_STREAM);
  const int accepted = accept(listener, NULL, NULL);
  SHOW(get_option(accepted, IPPROTO_TCP, TCP_NODELAY));
  SHOW(get_option(listener, SOL_SOCKET, SO_ACCEPTCONN));
  SHOW(get_option(accepted, SOL_SOCKET, SO_ACCEPTCONN));
}
