// A connect that does not block reports its refusal once, through SO_ERROR.
#include "support.h"

int main(void) {
  const Name name = name_of(bound_to(ip_name("127.0.0.1", 0), SOCK_STREAM));
  const int client = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0);
  SHOW(connect(client, &name.any, name.size));
  await(client, POLLOUT);
  SHOW(ready_events(client));
  SHOW(get_option(client, SOL_SOCKET, SO_ERROR));
  SHOW(get_option(client, SOL_SOCKET, SO_ERROR));
  SHOW(ready_events(client));
}
