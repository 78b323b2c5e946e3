// A robust mutex in shared memory is handed on when its process is killed or exits.
#include <sys/mman.h>

#include "support.h"

static pthread_mutex_t* lock;
static Pair pair;

static void* hold(void* unused) {
  pthread_mutex_lock(lock);
  put(pair.far, "!");
  pause();
  return unused;
}

int main(void) {
  pthread_mutexattr_t robust;
  pthread_mutexattr_init(&robust);
  pthread_mutexattr_setrobust(&robust, PTHREAD_MUTEX_ROBUST);
  pthread_mutexattr_setpshared(&robust, PTHREAD_PROCESS_SHARED);
  pair = tcp_pair();
  for (int kills = 0; kills <= 1; ++kills) {
    lock = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    pthread_mutex_init(lock, &robust);
    const pid_t child = fork();
    if (child == 0) {
      start_thread(hold, NULL);
      discard(pair.near, 1);
      if (kills) kill(getpid(), SIGKILL);
      _exit(0);
    }
    SHOW(status_of(child));
    SHOW(pthread_mutex_trylock(lock) == EOWNERDEAD);
  }
}
