// With IP_RECVERR a closed port answers a socket that is not connected too.
#include "support.h"

int main(void) {
  // Its port is taken, and gets nothing from anyone else.
  const int taken = bound_to(ip_name("127.0.0.1", 0), SOCK_DGRAM);
  CHECK(connect_to(taken, name_of(taken)) == 0);
  const int client = socket(AF_INET, SOCK_DGRAM, 0);
  set_option(client, IPPROTO_IP, IP_RECVERR, 1);
  SHOW(send_to(client, "x", name_of(taken)));
  SHOW(poll(&(struct pollfd){client, POLLIN, 0}, 1, 60000));
  SHOW(get_option(client, SOL_SOCKET, SO_ERROR));
}
