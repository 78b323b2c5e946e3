// The process goes on after its first thread has ended.
#include "support.h"

static pthread_t first;

static void* outlive(void* unused) {
  join(first);
  puts("still here");
  return unused;
}

int main(void) {
  first = pthread_self();
  start_thread(outlive, NULL);
  pthread_exit(NULL);
}
