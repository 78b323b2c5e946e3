// Each end's name is the other's peer name, and a short buffer gets the full length.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  Name peer = {.size = sizeof peer.ipv6};
  SHOW(getpeername(pair.far, &peer.any, &peer.size));
  SHOW(port_of(peer) == port_of(name_of(pair.near)));
  show_host(peer);
  peer.size = 2;
  SHOW(getsockname(pair.far, &peer.any, &peer.size));
  SHOW(peer.size);
  peer.size = -1;
  SHOW(getpeername(pair.far, &peer.any, &peer.size));
}
