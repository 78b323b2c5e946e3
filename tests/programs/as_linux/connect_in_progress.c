// A connect that does not block is in progress, then writable with no error.
#include "support.h"

int main(void) {
  const Name name = name_of(listening_at(ip_name("127.0.0.1", 0)));
  const int client = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0);
  SHOW(connect(client, &name.any, name.size));
  await(client, POLLOUT);
  SHOW(get_option(client, SOL_SOCKET, SO_ERROR));
  SHOW(connect(client, &name.any, name.size));
  SHOW(connect(client, &name.any, name.size));
}
