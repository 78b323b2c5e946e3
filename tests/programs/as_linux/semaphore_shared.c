// A semaphore in shared memory wakes another process.
#include <semaphore.h>
#include <sys/mman.h>

#include "support.h"

int main(void) {
  sem_t* shared =
      mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  sem_init(shared, 1, 0);
  if (fork() == 0) _exit(sem_post(shared));
  SHOW(sem_wait(shared));
  SHOW(sem_trywait(shared));
}
