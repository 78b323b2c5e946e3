// An option counts whatever its size, a lower mark wakes a reader, and a path has an MTU.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  const int roomy[8] = {5};
  SHOW(setsockopt(pair.far, SOL_SOCKET, SO_RCVLOWAT, roomy, sizeof roomy));
  const int epoll = epoll_on(pair.far, EPOLLIN);
  put(pair.near, "ab");
  SHOW(next_events(epoll, 5));
  set_option(pair.far, SOL_SOCKET, SO_RCVLOWAT, 2);
  SHOW(next_events(epoll, 60000));
  SHOW(get_option(pair.far, IPPROTO_IP, IP_MTU) >= 1280);
  SHOW(get_option(pair_at(ip_name("::1", 0)).far, IPPROTO_IPV6, IPV6_MTU) >= 1280);
  SHOW(get_option(socket(AF_INET, SOCK_DGRAM, 0), IPPROTO_IP, IP_MTU));
}
