// Each end's name is the other's peer name.
#include "two_nodes.h"

void near(int socket, int cue) {
  Name told;
  Name peer = {.size = sizeof peer.ipv4};
  const Name own = name_of(socket);
  getpeername(socket, &peer.any, &peer.size);
  hear(cue, &told, sizeof told);
  SHOW(port_of(told) == port_of(peer));
  SHOW(told.ipv4.sin_addr.s_addr == peer.ipv4.sin_addr.s_addr);
  tell(cue, &own, sizeof own);
}

void far(int socket, int cue) {
  Name told;
  Name peer = {.size = sizeof peer.ipv4};
  const Name own = name_of(socket);
  getpeername(socket, &peer.any, &peer.size);
  tell(cue, &own, sizeof own);
  hear(cue, &told, sizeof told);
  CHECK(port_of(told) == port_of(peer) && told.ipv4.sin_addr.s_addr == peer.ipv4.sin_addr.s_addr);
}
