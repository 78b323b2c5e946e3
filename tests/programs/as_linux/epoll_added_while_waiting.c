// A thread that waits is woken by a descriptor that another adds.
#include "support.h"

static void* wait_on(void* epoll) {
  SHOW(next_events(*(int*)epoll, -1));
  return NULL;
}

int main(void) {
  int ends[2];
  CHECK(pipe(ends) == 0);
  const int added[] = {tcp_pair().near, ends[1]};
  for (int index = 0; index < 2; ++index) {
    int epoll = epoll_create1(0);
    const pthread_t thread = start_thread(wait_on, &epoll);
    sched_yield();
    watch(epoll, EPOLL_CTL_ADD, added[index], EPOLLOUT);
    join(thread);
  }
}
