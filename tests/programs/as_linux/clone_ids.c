// Every place that is given a new task's id has the one that clone returns.
#include <sched.h>

#include "support.h"

static void* compare_own_ids(void* mutex) {
  // libc marks this kind of mutex with the id that it keeps.
  pthread_mutex_lock(mutex);
  int owned = 0;
  for (size_t i = 0; i < sizeof(pthread_mutex_t) / sizeof(int); i++)
    owned |= ((int*)mutex)[i] == gettid();
  SHOW(owned);
  pthread_mutex_unlock(mutex);
  return NULL;
}

int main(void) {
  pid_t in_parent = 0;
  pid_t in_child = 0;
  const long child = syscall(SYS_clone, SIGCHLD | CLONE_PARENT_SETTID | CLONE_CHILD_SETTID, NULL,
                             &in_parent, &in_child, NULL);
  if (child == 0) _exit(in_child == getpid() ? 0 : 1);
  SHOW(status_of((pid_t)child));
  SHOW(in_parent == child);
  SHOW(in_child);

  pthread_mutex_t mutex;
  init_mutex(&mutex, pthread_mutexattr_settype, PTHREAD_MUTEX_ERRORCHECK);
  compare_own_ids(&mutex);
  join(start_thread(compare_own_ids, &mutex));
  static int word;
  SHOW(syscall(SYS_set_tid_address, &word) == gettid());
}
