// A thread that spins with yields, or on the clock, lets another set its flag.
#include <stdatomic.h>

#include "support.h"

static atomic_int flag;

static void* set_flag(void* unused) {
  ++flag;
  return unused;
}

int main(void) {
  start_thread(set_flag, NULL);
  while (flag < 1) sched_yield();
  start_thread(set_flag, NULL);
  while (flag < 2) now(CLOCK_MONOTONIC);
  SHOW(flag);
}
