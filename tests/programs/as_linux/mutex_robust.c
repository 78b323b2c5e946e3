// A robust mutex tells its next owner that the last one died.
#include "support.h"

static pthread_mutex_t lock;

static void* die_holding(void* unused) {
  pthread_mutex_lock(&lock);
  return unused;
}

int main(void) {
  init_mutex(&lock, pthread_mutexattr_setrobust, PTHREAD_MUTEX_ROBUST);
  join(start_thread(die_holding, NULL));
  SHOW(pthread_mutex_lock(&lock) == EOWNERDEAD);
}
