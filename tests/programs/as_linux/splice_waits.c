// tee and vmsplice wait for another thread, unless they are told not to.
#include <sys/uio.h>

#include "support.h"

static void* drain(void* pipe) {
  discard(*(int*)pipe, 200000);
  return NULL;
}

int main(void) {
  static char bytes[200000];
  int from[2];
  int to[2];
  CHECK(pipe(from) == 0 && pipe(to) == 0);
  SHOW(tee(from[0], to[1], 1, SPLICE_F_NONBLOCK));
  SHOW(vmsplice(from[0], &(struct iovec){bytes, 1}, 1, SPLICE_F_NONBLOCK));
  const pthread_t thread = start_thread(drain, to);
  for (size_t left = sizeof bytes; left != 0;) {
    const ssize_t size = vmsplice(to[1], &(struct iovec){bytes, left}, 1, 0);
    CHECK(size > 0);
    left -= size;
  }
  join(thread);
  set_nonblocking(from[0]);
  SHOW(splice(from[0], NULL, to[1], NULL, 1, 0));
}
