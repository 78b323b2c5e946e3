// getaddrinfo still knows the machine's own names.
#include <netdb.h>

#include "support.h"

int main(void) {
  struct addrinfo* found = NULL;
  const struct addrinfo hints = {.ai_family = AF_INET, .ai_socktype = SOCK_STREAM};
  SHOW(getaddrinfo("localhost", "80", &hints, &found));
  puts(inet_ntoa(((struct sockaddr_in*)found->ai_addr)->sin_addr));
}
