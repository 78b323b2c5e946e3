// A thread that spins on memory alone does not keep another from running for ever.
#include <stdatomic.h>

#include "support.h"

static atomic_int flag;

static void* set_flag(void* unused) {
  flag = 1;
  return unused;
}

int main(void) {
  start_thread(set_flag, NULL);
  while (!flag) continue;
  SHOW(flag);
}
