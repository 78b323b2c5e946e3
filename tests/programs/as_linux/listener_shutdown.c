// Shutting a listener down ends an accept that waits on it.
#include "support.h"

static void* accept_one(void* listener) {
  SHOW(accept(*(int*)listener, NULL, NULL));
  return NULL;
}

int main(void) {
  int listener = listening_at(ip_name("127.0.0.1", 0));
  const pthread_t thread = start_thread(accept_one, &listener);
  sched_yield();
  CHECK(shutdown(listener, SHUT_RDWR) == 0);
  join(thread);
}
