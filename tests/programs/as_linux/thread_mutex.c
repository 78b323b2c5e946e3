// Threads that give way inside a lock lose no update.
#include "support.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int total;

static void* add(void* unused) {
  for (int count = 0; count < 100; ++count) {
    pthread_mutex_lock(&lock);
    const int seen = total;
    sched_yield();
    total = seen + 1;
    pthread_mutex_unlock(&lock);
  }
  return unused;
}

int main(void) {
  pthread_t threads[40];
  for (int index = 0; index < 40; ++index) threads[index] = start_thread(add, NULL);
  for (int index = 0; index < 40; ++index) join(threads[index]);
  SHOW(total);
}
