// Two threads hand work back and forth as a pool does: each spins for long, and only then sleeps.
#include <linux/futex.h>
#include <stdatomic.h>

#include "support.h"

enum { kRounds = 2000, kSpins = 300000 };

static atomic_int turn;

static void await_turn(int wanted) {
  for (int spins = 0; spins < kSpins && turn != wanted; spins++) __builtin_ia32_pause();
  while (turn != wanted) syscall(SYS_futex, &turn, FUTEX_WAIT_PRIVATE, wanted - 1, NULL);
}

static void* take_turns(void* first) {
  for (int next = *(int*)first; next < kRounds; next += 2) {
    await_turn(next);
    turn++;
    syscall(SYS_futex, &turn, FUTEX_WAKE_PRIVATE, 1);
  }
  return NULL;
}

int main(void) {
  const pthread_t other = start_thread(take_turns, &(int){1});
  take_turns(&(int){0});
  join(other);
  SHOW(turn);
}
