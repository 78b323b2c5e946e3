// A loop that waits for the clock ends, with and without yielding.
#include "support.h"

int main(void) {
  for (int yields = 0; yields <= 1; ++yields) {
    const int64_t end = now(CLOCK_MONOTONIC) + 50 * kMillisecond;
    while (now(CLOCK_MONOTONIC) < end) {
      if (yields) sched_yield();
    }
    SHOW(yields);
  }
}
