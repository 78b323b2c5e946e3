// A connection over IPv6 has IPv6 names.
#include "support.h"

int main(void) {
  const Pair pair = pair_at(ip_name("::1", 0));
  show_host(name_of(pair.near));
  show_host(name_of(pair.far));
  put(pair.near, "six");
  show_read(pair.far);
}
