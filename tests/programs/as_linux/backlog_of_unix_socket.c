// A full backlog makes a Unix socket's connect fail, time out or wait.
#include "support.h"

static void* dial(void* name) {
  connected_to(*(Name*)name, SOCK_STREAM);
  return NULL;
}

int main(void) {
  Name name = unix_name("socket");
  const int listener = bound_to(name, SOCK_STREAM);
  SHOW(listen(listener, 1));
  for (int count = 0; count < 3; ++count) {
    SHOW(connect_to(socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0), name));
  }
  const int impatient = socket(AF_UNIX, SOCK_STREAM, 0);
  const struct timeval brief = {0, 5000};
  CHECK(setsockopt(impatient, SOL_SOCKET, SO_SNDTIMEO, &brief, sizeof brief) == 0);
  SHOW(connect_to(impatient, name));
  const pthread_t thread = start_thread(dial, &name);
  sched_yield();
  for (int count = 0; count < 3; ++count) SHOW(accept(listener, NULL, NULL) > 0);
  join(thread);
}
