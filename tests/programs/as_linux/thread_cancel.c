// A thread is cancelled in a read and in a sleep, and cleans up.
#include "support.h"

static void clean_up(void* unused) {
  (void)unused;
  puts("cleaned up");
}

static void* wait_for_ever(void* socket) {
  pthread_cleanup_push(clean_up, NULL);
  if (socket != NULL) {
    show_read(*(int*)socket);
  } else {
    sleep(1000);
  }
  pthread_cleanup_pop(0);
  return NULL;
}

int main(void) {
  Pair pair = tcp_pair();
  void* arguments[] = {&pair.far, NULL};
  for (int index = 0; index < 2; ++index) {
    const pthread_t thread = start_thread(wait_for_ever, arguments[index]);
    sched_yield();
    pthread_cancel(thread);
    SHOW(join(thread) == PTHREAD_CANCELED);
  }
}
