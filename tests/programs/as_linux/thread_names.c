// Threads have ids of their own, and can be named through /proc.
#include "support.h"

static pthread_barrier_t named;

static void* identify(void* unused) {
  char name[16];
  pthread_barrier_wait(&named);
  SHOW(gettid() == getpid());
  pthread_getname_np(pthread_self(), name, sizeof name);
  puts(name);
  char path[64];
  snprintf(path, sizeof path, "/proc/%d/task/%d/comm", getpid(), gettid());
  show_read(open(path, O_RDONLY));
  return unused;
}

int main(void) {
  SHOW(gettid() == getpid());
  pthread_barrier_init(&named, NULL, 2);
  const pthread_t thread = start_thread(identify, NULL);
  SHOW(pthread_setname_np(thread, "worker"));
  pthread_barrier_wait(&named);
  join(thread);
}
