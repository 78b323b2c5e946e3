// Options read back as they were set, and unknown ones fail.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  struct linger linger = {1, 5};
  socklen_t size = sizeof linger;
  set_option(pair.near, SOL_SOCKET, SO_KEEPALIVE, 7);
  set_option(pair.near, IPPROTO_TCP, TCP_KEEPIDLE, 33);
  set_option(pair.near, SOL_SOCKET, SO_SNDBUF, 20000);
  SHOW(setsockopt(pair.near, SOL_SOCKET, SO_LINGER, &linger, size));
  linger.l_linger = 0;
  SHOW(getsockopt(pair.near, SOL_SOCKET, SO_LINGER, &linger, &size));
  SHOW(linger.l_linger);
  SHOW(get_option(pair.near, SOL_SOCKET, SO_KEEPALIVE));
  SHOW(get_option(pair.near, IPPROTO_TCP, TCP_NODELAY));
  SHOW(get_option(pair.near, IPPROTO_TCP, TCP_KEEPIDLE));
  SHOW(get_option(pair.near, SOL_SOCKET, SO_SNDBUF));
  SHOW(get_option(pair.near, SOL_SOCKET, SO_TYPE));
  SHOW(get_option(pair.near, SOL_SOCKET, 9999));
}
