// A handler on its own stack recovers from a fault, again and again.
#include <setjmp.h>
#include <sys/mman.h>

#include "support.h"

static sigjmp_buf recovery;

static void recover(int signal) {
  stack_t stack;
  sigaltstack(NULL, &stack);
  SHOW(stack.ss_flags);
  siglongjmp(recovery, signal);
}

int main(void) {
  volatile char* forbidden = mmap(NULL, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  sigaction(SIGSEGV, &(struct sigaction){.sa_handler = recover, .sa_flags = SA_ONSTACK}, NULL);
  for (volatile size_t size = 20000; size < 100000; size *= 2) {
    SHOW(sigaltstack(&(stack_t){malloc(size), 0, size}, NULL));
    if (sigsetjmp(recovery, 1) == 0) *forbidden = 1;
  }
}
