// An IPv6 socket talks to an IPv4 one through a mapped address.
#include "support.h"

int main(void) {
  const int listener = listening_at(ip_name("::ffff:127.0.0.1", 0));
  connected_to(ip_name("127.0.0.1", port_of(name_of(listener))), SOCK_STREAM);
  Name peer = {.size = sizeof peer.ipv6};
  CHECK(accept(listener, &peer.any, &peer.size) >= 0);
  show_host(peer);
}
