// A port that is bound but does not listen refuses, and the socket can try again.
#include "support.h"

int main(void) {
  const int server = bound_to(ip_name("127.0.0.1", 0), SOCK_STREAM);
  const Name name = name_of(server);
  const int client = socket(AF_INET, SOCK_STREAM, 0);
  SHOW(connect(client, &name.any, name.size));
  SHOW(listen(server, 1));
  SHOW(connect(client, &name.any, name.size));
  SHOW(connect(client, &name.any, name.size));
}
