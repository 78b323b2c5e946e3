// A futex in shared memory is one, whoever has mapped it where.
#include <linux/futex.h>
#include <sys/mman.h>

#include "support.h"

static long futex(int* word, int operation, int value, long count, int* other) {
  return syscall(SYS_futex, word, operation, value, count, other, 0);
}

static int* mapped(int file) {
  const int flags = file < 0 ? MAP_SHARED | MAP_ANONYMOUS : MAP_SHARED;
  int* word = mmap(NULL, 4096, PROT_READ | PROT_WRITE, flags, file, 0);
  CHECK(word != MAP_FAILED);
  return word;
}

// To move the waiters to the word that they wait on only counts them.
static void await_waiters(int* word, int count) {
  while (futex(word, FUTEX_CMP_REQUEUE, 0, count, word) != count) sched_yield();
}

static void* wait_on(void* word) {
  CHECK(futex(word, FUTEX_WAIT, 0, 0, NULL) == 0);
  return NULL;
}

int main(void) {
  int* word = mapped(-1);
  int* other = mapped(-1);
  pid_t children[3];
  for (int count = 0; count < 3; ++count) {
    children[count] = fork();
    if (children[count] == 0) _exit(wait_on(word) != NULL);
  }
  await_waiters(word, 3);
  SHOW(futex(other, FUTEX_WAKE, 3, 0, NULL));
  SHOW(futex(word, FUTEX_WAKE, 1, 0, NULL));
  SHOW(futex(word, FUTEX_CMP_REQUEUE, 0, 1, other));
  SHOW(futex(word, FUTEX_WAKE, 3, 0, NULL));
  SHOW(futex(other, FUTEX_WAKE, 3, 0, NULL));
  for (int count = 0; count < 3; ++count) SHOW(status_of(children[count]));

  const int file = memfd_create("words", 0);
  CHECK(ftruncate(file, 4096) == 0);
  const pthread_t waiter = start_thread(wait_on, mapped(file));
  int* again = mapped(file);
  await_waiters(again, 1);
  SHOW(futex(again, FUTEX_WAKE, 1, 0, NULL));
  join(waiter);
}
