// The library never allocates from the program, whose allocator may itself make calls.
#include "support.h"

static _Alignas(16) char heap[1 << 20];
static size_t used;

void* malloc(size_t size) {
  now(CLOCK_MONOTONIC);
  syscall(SYS_gettid);
  used += (size + 15) & ~(size_t)15;
  return heap + sizeof heap - used;
}

void free(void* block) { (void)block; }

int main(void) {
  const Pair pair = tcp_pair();
  put(pair.near, "x");
  SHOW(next_events(epoll_on(pair.far, EPOLLIN), -1));
  SHOW(used);
  SHOW(strlen(strdup("allocated")));
  SHOW(used);
}
