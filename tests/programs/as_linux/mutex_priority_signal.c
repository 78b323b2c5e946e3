// A signal does not let a thread into a priority-inheriting mutex that is held.
#include "support.h"

static pthread_mutex_t lock;
static volatile int inside;

static void* take(void* unused) {
  pthread_mutex_lock(&lock);
  inside = 1;
  return unused;
}

int main(void) {
  init_mutex(&lock, pthread_mutexattr_setprotocol, PTHREAD_PRIO_INHERIT);
  pthread_mutex_lock(&lock);
  count_signal(SIGUSR1, 0);
  const pthread_t thread = start_thread(take, NULL);
  for (int count = 0; count < 20; ++count) {
    pthread_kill(thread, SIGUSR1);
    sched_yield();
  }
  SHOW(inside);
  pthread_mutex_unlock(&lock);
  join(thread);
  SHOW(inside);
}
