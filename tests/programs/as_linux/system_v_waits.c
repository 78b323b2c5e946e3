// System V semaphores and queues wait for another thread, a timeout or their removal.
#include <sys/msg.h>
#include <sys/sem.h>

#include "support.h"

static int semaphore;
static int queue;

static void* serve(void* unused) {
  long message[2];
  CHECK(semop(semaphore, &(struct sembuf){0, -1, 0}, 1) == 0);
  CHECK(msgrcv(queue, message, sizeof(long), 1, 0) == sizeof(long));
  message[0] = 2;
  CHECK(msgsnd(queue, message, sizeof(long), 0) == 0);
  CHECK(semop(semaphore, &(struct sembuf){0, -1, 0}, 1) == -1);
  return unused;
}

int main(void) {
  long message[2] = {1, 42};
  semaphore = semget(IPC_PRIVATE, 1, 0600);
  queue = msgget(IPC_PRIVATE, 0600);
  SHOW(semop(semaphore, &(struct sembuf){0, -1, IPC_NOWAIT}, 1));
  SHOW(msgrcv(queue, message, sizeof(long), 0, IPC_NOWAIT));
  const int64_t start = now(CLOCK_MONOTONIC);
  SHOW(semtimedop(semaphore, &(struct sembuf){0, -1, 0}, 1, &(struct timespec){0, kMillisecond}));
  SHOW(now(CLOCK_MONOTONIC) - start >= kMillisecond);
  const pthread_t thread = start_thread(serve, NULL);
  sched_yield();
  SHOW(semop(semaphore, &(struct sembuf){0, 1, 0}, 1));
  SHOW(msgsnd(queue, message, sizeof(long), 0));
  SHOW(msgrcv(queue, message, sizeof(long), 2, 0));
  SHOW(semctl(semaphore, 0, IPC_RMID));
  SHOW(msgctl(queue, IPC_RMID, NULL));
  join(thread);
}
