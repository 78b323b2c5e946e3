// System V objects by key, and names in /dev/shm.
#include <semaphore.h>
#include <sys/mman.h>
#include <sys/sem.h>
#include <sys/shm.h>

#include "support.h"

static void memory_by_key(key_t key) {
  SHOW(shmget(key, 4096, 0600));
  const int id = shmget(key, 4096, IPC_CREAT | IPC_EXCL | 0600);
  SHOW(shmget(key, 4096, IPC_CREAT | IPC_EXCL | 0600));
  SHOW(shmget(key, 0, 0) == id);
  char* first = shmat(id, NULL, 0);
  *first = 7;
  struct shmid_ds status;
  SHOW(shmctl(id, IPC_STAT, &status));
  SHOW(status.shm_perm.__key == key);
  SHOW(status.shm_cpid == getpid());
  SHOW(shmctl(id, IPC_RMID, NULL));
  SHOW(shmget(key, 0, 0));
  SHOW(*(char*)shmat(id, NULL, 0));
  const int next = shmget(key, 4096, IPC_CREAT | 0600);
  SHOW(next != id);
  SHOW(shmctl(next, IPC_RMID, NULL));
}

static void private_semaphores(void) {
  const int one = semget(IPC_PRIVATE, 1, 0600);
  const int other = semget(IPC_PRIVATE, 1, 0600);
  SHOW(semop(one, &(struct sembuf){.sem_op = 3}, 1));
  SHOW(semctl(one, 0, GETVAL) * 10 + semctl(other, 0, GETVAL));
  SHOW(semctl(one, 0, GETPID) == getpid());
  SHOW(semctl(one, 0, IPC_RMID) + semctl(other, 0, IPC_RMID));
  SHOW(semctl(one, 0, GETVAL));
}

static void names(const char* name) {
  char path[64];
  snprintf(path, sizeof path, "/dev/shm%s", name);
  put(shm_open(name, O_CREAT | O_EXCL | O_RDWR, 0600), "shared");
  show_read(open(path, O_RDONLY));
  char* resolved = realpath(path, NULL);
  SHOW(strcmp(resolved, path));
  free(resolved);
  SHOW(shm_unlink(name));
  SHOW(access(path, F_OK));
  SHOW(sem_open(name, O_CREAT, 0600, 1) != SEM_FAILED);
  SHOW(sem_unlink(name));
}

int main(void) {
  char name[32];
  snprintf(name, sizeof name, "/met-test-%d", getpid());
  memory_by_key(0x4d000000 + getpid());
  private_semaphores();
  names(name);
}
