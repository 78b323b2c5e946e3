// accept4 sets the flags of the new descriptor, which inherits none.
#include "support.h"

int main(void) {
  const int listener = listening_at(ip_name("127.0.0.1", 0));
  set_nonblocking(listener);
  SHOW(accept(listener, NULL, NULL));
  for (int flags = 0; flags <= 1; ++flags) {
    connected_to(name_of(listener), SOCK_STREAM);
    await(listener, POLLIN);
    const int accepted = accept4(listener, NULL, NULL, flags ? SOCK_NONBLOCK | SOCK_CLOEXEC : 0);
    SHOW(fcntl(accepted, F_GETFL));
    SHOW(fcntl(accepted, F_GETFD));
  }
}
