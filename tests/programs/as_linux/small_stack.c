// A system call from a stack with no room for a signal frame harms nothing below it.
#include <ucontext.h>

#include "support.h"

static struct {
  char guard[16384];
  char stack[512];
} memory;
static int descriptor;

static void write_raw(void) {
  long result = SYS_write;
  __asm__ volatile("syscall"
                   : "+a"(result)
                   : "D"(descriptor), "S"("tiny"), "d"(4)
                   : "rcx", "r11", "memory");
}

int main(void) {
  const Pair pair = tcp_pair();
  ucontext_t back;
  ucontext_t tiny;
  descriptor = pair.near;
  getcontext(&tiny);
  tiny.uc_stack = (stack_t){memory.stack, 0, sizeof memory.stack};
  tiny.uc_link = &back;
  makecontext(&tiny, write_raw, 0);
  swapcontext(&back, &tiny);
  show_read(pair.far);
  for (size_t index = 0; index < sizeof memory.guard; ++index) CHECK(memory.guard[index] == 0);
}
