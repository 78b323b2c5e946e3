// A path must exist to connect to it, and must not to bind it.
#include "support.h"

int main(void) {
  const Name name = unix_name("socket");
  const int other = socket(AF_UNIX, SOCK_STREAM, 0);
  SHOW(connect(other, &name.any, name.size));
  close(listening_at(name));
  SHOW(connect(other, &name.any, name.size));
  SHOW(bind(other, &name.any, name.size));
  unlink("socket");
  listening_at(name);
  const Name spelt = unix_name("././socket");
  SHOW(connect(other, &spelt.any, spelt.size));
}
