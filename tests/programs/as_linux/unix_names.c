// A Unix socket can be given a name by Linux, has only one, and tells it with its bytes.
#include "support.h"

int main(void) {
  const Name none = unix_name("");
  const int listener = socket(AF_UNIX, SOCK_STREAM, 0);
  SHOW(bind(listener, &none.any, sizeof(sa_family_t)));
  SHOW(bind(listener, &none.any, sizeof(sa_family_t)));
  SHOW(name_of(listener).size);
  SHOW(strspn(name_of(listener).local.sun_path + 1, "0123456789abcdef"));

  const Pair pair = pair_at(unix_name("socket"));
  Name name = unix_name("second");
  SHOW(bind(pair.far, &name.any, name.size));
  SHOW(send_to(pair.near, "x", name));
  SHOW(send_to(listener, "x", name));
  put(pair.far, "x");
  char byte = 0;
  SHOW(recvfrom(pair.near, &byte, 1, 0, &name.any, &name.size));
  SHOW(name.size);
  puts(name.local.sun_path);
}
