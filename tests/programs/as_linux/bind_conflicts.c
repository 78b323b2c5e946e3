// A port is taken for one address and one protocol, and a socket binds once.
#include "support.h"

int main(void) {
  const Name name = name_of(listening_at(ip_name("127.0.0.1", 0)));
  const Name neighbour = ip_name("127.0.0.2", port_of(name));
  const int other = socket(AF_INET, SOCK_STREAM, 0);
  set_option(other, SOL_SOCKET, SO_REUSEADDR, 1);
  SHOW(bind(other, &name.any, name.size));
  SHOW(bind(other, &neighbour.any, 3));
  SHOW(bind(other, &neighbour.any, neighbour.size));
  SHOW(bind(other, &neighbour.any, neighbour.size));
}
