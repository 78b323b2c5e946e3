// Prints everything that differs from run to run on plain Linux.
#include <sys/auxv.h>
#include <sys/random.h>
#include <sys/sendfile.h>

#include "support.h"

static void* race(void* name) {
  for (int count = 0; count < 5; ++count) {
    fputs(name, stdout);
    sched_yield();
  }
  return NULL;
}

int main(void) {
  long word = 0;
  CHECK(getrandom(&word, sizeof word, 0) == sizeof word);
  printf("random %ld\n", word);
  CHECK(getentropy(&word, sizeof word) == 0);
  printf("random %ld\n", word);
  CHECK(fread(&word, sizeof word, 1, fopen("/dev/urandom", "r")) == 1);
  printf("random %ld\n", word);
  memcpy(&word, (void*)getauxval(AT_RANDOM), sizeof word);
  printf("random %ld\n", word);
  const Pair pair = tcp_pair();
  CHECK(sendfile(pair.near, open("/dev/urandom", O_RDONLY), NULL, sizeof word) == sizeof word);
  CHECK(read(pair.far, &word, sizeof word) == sizeof word);
  printf("random %ld\n", word);
  fputs("random ", stdout);
  show_read(open("/proc/sys/kernel/random/uuid", O_RDONLY));
  SHOW(getpid());
  SHOW(now(CLOCK_REALTIME));
  SHOW(clock());
  SHOW(&word);
  SHOW(port_of(name_of(tcp_pair().near)));
  show_read(open("/proc/self/stat", O_RDONLY));
  const pthread_t other = start_thread(race, "a");
  race("b");
  join(other);
}
