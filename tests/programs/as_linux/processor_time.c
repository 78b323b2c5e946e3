// A thread that sleeps uses no processor time, and one that spins on the clock does.
#include <sys/resource.h>

#include "support.h"

enum { kBusyMs = 30 };

static void* spin(void* unused) {
  while (now(CLOCK_THREAD_CPUTIME_ID) < kBusyMs * kMillisecond) continue;
  return unused;
}

int main(void) {
  const int64_t start = now(CLOCK_THREAD_CPUTIME_ID);
  usleep(kBusyMs * 2000);
  join(start_thread(spin, NULL));
  SHOW(now(CLOCK_THREAD_CPUTIME_ID) - start < kBusyMs * kMillisecond);
  SHOW(now(CLOCK_PROCESS_CPUTIME_ID) >= kBusyMs * kMillisecond);
  struct rusage usage;
  CHECK(getrusage(RUSAGE_THREAD, &usage) == 0);
  SHOW(usage.ru_utime.tv_sec == 0 && usage.ru_utime.tv_usec < kBusyMs * 1000L);
}
