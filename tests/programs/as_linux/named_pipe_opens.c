// The reader of a named pipe goes on as soon as the writer has opened it.
#include <sys/stat.h>

#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  CHECK(mkfifo("pipe", 0600) == 0);
  if (fork() == 0) {
    const int writing = creat("pipe", 0600);
    discard(pair.far, 1);
    put(writing, "after the cue");
    _exit(0);
  }
  sched_yield();
  const int reading = open("pipe", O_RDONLY);
  put(pair.near, "!");
  show_read(reading);
}
