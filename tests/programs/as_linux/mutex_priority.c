// A priority-inheriting mutex is handed to the thread that waits for it.
#include "support.h"

static pthread_mutex_t lock;

static void* take(void* unused) {
  SHOW(pthread_mutex_lock(&lock));
  SHOW(pthread_mutex_unlock(&lock));
  return unused;
}

int main(void) {
  init_mutex(&lock, pthread_mutexattr_setprotocol, PTHREAD_PRIO_INHERIT);
  pthread_mutex_lock(&lock);
  const pthread_t thread = start_thread(take, NULL);
  sched_yield();
  puts("unlocking");
  pthread_mutex_unlock(&lock);
  join(thread);
}
