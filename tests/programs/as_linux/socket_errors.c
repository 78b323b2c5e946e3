// What socket and bind refuse, and the family that old programs leave out.
#include "support.h"

int main(void) {
  SHOW(socket(AF_INET, SOCK_STREAM | 0x100, 0));
  SHOW(socket(AF_INET, 15, 0));
  SHOW(socket(AF_INET, SOCK_STREAM, -1));
  SHOW(socket(AF_INET, SOCK_STREAM, IPPROTO_UDP));
  SHOW(socket(1000, SOCK_STREAM, 0));
  SHOW(get_option(socket(AF_UNIX, SOCK_RAW, 0), SOL_SOCKET, SO_TYPE));

  const int server = bound_to(ip_name("127.0.0.1", 0), SOCK_DGRAM);
  const int client = socket(AF_INET, SOCK_DGRAM, 0);
  Name name = name_of(server);
  name.any.sa_family = AF_UNSPEC;
  SHOW(bind(client, &name.any, name.size));
  SHOW(send_to(client, "x", name));
  name.size = 0;
  SHOW(send_to(client, "x", name));
}
