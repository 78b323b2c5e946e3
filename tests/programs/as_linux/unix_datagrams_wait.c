// The sender of Unix datagrams waits for room, and none is lost.
#include "support.h"

static char bytes[100000];

static void* send_many(void* socket) {
  for (int count = 0; count < 50; ++count) CHECK(write(*(int*)socket, bytes, sizeof bytes) > 0);
  return NULL;
}

int main(void) {
  const int server = bound_to(unix_name("server"), SOCK_DGRAM);
  int client = connected_to(unix_name("server"), SOCK_DGRAM);
  int sent = 0;
  while (sent < 10000 && send(client, bytes, 1000, MSG_DONTWAIT) > 0) ++sent;
  SHOW(sent < 10000 && errno == EAGAIN);
  const int epoll = epoll_on(client, EPOLLOUT | EPOLLET);
  SHOW(next_events(epoll, 0));
  discard(server, (size_t)sent * 1000);
  SHOW(next_events(epoll, -1));

  const pthread_t thread = start_thread(send_many, &client);
  for (int count = 0; count < 50; ++count) CHECK(recv(server, NULL, 0, MSG_TRUNC) == sizeof bytes);
  join(thread);
}
