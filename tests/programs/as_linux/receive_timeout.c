// SO_RCVTIMEO ends a read and an accept.
#include "support.h"

int main(void) {
  const struct timeval brief = {0, 5000};
  const Pair pair = tcp_pair();
  const int listener = listening_at(ip_name("127.0.0.1", 0));
  SHOW(setsockopt(pair.far, SOL_SOCKET, SO_RCVTIMEO, &brief, sizeof brief));
  show_read(pair.far);
  SHOW(setsockopt(listener, SOL_SOCKET, SO_RCVTIMEO, &brief, sizeof brief));
  SHOW(accept(listener, NULL, NULL));
}
