// Two threads take turns through a condition, and a timed wait times out.
#include "support.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static long turn;

static void* play(void* side) {
  pthread_mutex_lock(&lock);
  for (int round = 0; round < 3; ++round) {
    while (turn % 2 != (long)side) pthread_cond_wait(&changed, &lock);
    SHOW(turn++);
    pthread_cond_broadcast(&changed);
  }
  pthread_mutex_unlock(&lock);
  return NULL;
}

int main(void) {
  const pthread_t other = start_thread(play, (void*)1);
  play(NULL);
  join(other);
  const int64_t soon = now(CLOCK_REALTIME) + 5 * kMillisecond;
  const struct timespec deadline = {soon / kSecond, soon % kSecond};
  pthread_mutex_lock(&lock);
  SHOW(pthread_cond_timedwait(&changed, &lock, &deadline) == ETIMEDOUT);
}
