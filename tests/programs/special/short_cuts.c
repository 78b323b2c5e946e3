// Prints how often Linux has switched away from one of two threads that take turns, and whether a
// call's site has been rewritten.
#include <semaphore.h>

#include "support.h"

enum { kRounds = 1000 };

static sem_t turns[2];
extern const unsigned char kSite[] __asm__("site");

static void* answer(void* unused) {
  for (int i = 0; i < kRounds; i++) CHECK(sem_wait(&turns[1]) == 0 && sem_post(&turns[0]) == 0);
  return unused;
}

__attribute__((noinline)) static void call_at_site(void) {
  __asm__ volatile(".balign 32; .skip 8, 0x90; site: mov $110, %%eax; syscall"
                   :
                   :
                   : "rax", "rcx", "r11");
}

int main(void) {
  const pthread_t other = start_thread(answer, NULL);
  for (int i = 0; i < kRounds; i++) CHECK(sem_post(&turns[1]) == 0 && sem_wait(&turns[0]) == 0);
  join(other);
  // A path from a current folder in /proc is one that the library does not translate.
  CHECK(chdir("/proc/self") == 0);
  FILE* status = fopen("status", "r");
  static const char kName[] = "voluntary_ctxt_switches:";
  for (char line[256]; fgets(line, sizeof line, status) != NULL;) {
    if (strncmp(line, kName, strlen(kName)) == 0) fputs(line + strlen(kName), stdout);
  }
  fclose(status);
  for (int i = 0; i < kRounds; i++) call_at_site();
  puts(kSite[0] == 0xe9 ? "rewritten" : "untouched");
}
