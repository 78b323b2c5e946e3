// inotify wakes a process when another creates a file.
#include <sys/inotify.h>

#include "support.h"

int main(void) {
  const int watcher = inotify_init();
  SHOW(inotify_add_watch(watcher, ".", IN_CREATE));
  if (fork() == 0) _exit(creat("new", 0600) < 0);
  await(watcher, POLLIN);
  char events[256];
  SHOW(read(watcher, events, sizeof events));
  puts(events + sizeof(struct inotify_event));
}
