// A POSIX timer runs a function on a thread.
#include <semaphore.h>

#include "support.h"

static sem_t fired;

static void fire(union sigval value) {
  SHOW(value.sival_int);
  sem_post(&fired);
}

int main(void) {
  timer_t timer = NULL;
  struct sigevent event = {
      .sigev_notify = SIGEV_THREAD, .sigev_value = {.sival_int = 9}, .sigev_notify_function = fire};
  sem_init(&fired, 0, 0);
  SHOW(timer_create(CLOCK_MONOTONIC, &event, &timer));
  CHECK(timer_settime(timer, 0, &(struct itimerspec){.it_value = {0, kMillisecond}}, NULL) == 0);
  sem_wait(&fired);
  SHOW(timer_delete(timer));
}
