// One write of more than any buffer holds arrives whole and in order.
#include "support.h"

static void* write_all(void* socket) {
  write_pattern(*(int*)socket, 9000000);
  close(*(int*)socket);
  return NULL;
}

int main(void) {
  Pair pair = tcp_pair();
  const pthread_t thread = start_thread(write_all, &pair.near);
  SHOW(read_pattern_to_end(pair.far));
  join(thread);
}
