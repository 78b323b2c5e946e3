// A node knows its own name and address.
#include <netdb.h>

#include "support.h"

int main(void) {
  char host[16];
  struct addrinfo* found = NULL;
  CHECK(gethostname(host, sizeof host) == 0 && strcmp(host, "node1") == 0);
  CHECK(getaddrinfo(host, "80", &(struct addrinfo){.ai_flags = AI_ADDRCONFIG}, &found) == 0);
  CHECK(((struct sockaddr_in*)found->ai_addr)->sin_addr.s_addr == inet_addr("127.77.0.1"));
}
