// A thread that sleeps uses no processor time, and one that spins on the clock does.
#include <sys/resource.h>
#include <sys/time.h>

#include "support.h"

enum { kBusyMs = 100 };

static void* spin(void* unused) {
  // Linux counts the time for SIGPROF only roughly.
  while (now(CLOCK_THREAD_CPUTIME_ID) < kBusyMs * kMillisecond || signal_counts[SIGPROF] == 0)
    continue;
  return unused;
}

int main(void) {
  const int64_t start = now(CLOCK_THREAD_CPUTIME_ID);
  count_signal(SIGPROF, 0);
  count_signal(SIGALRM, 0);
  CHECK(setitimer(ITIMER_PROF, &(struct itimerval){.it_value = {0, kBusyMs * 500L}}, NULL) == 0);
  timer_t own;
  CHECK(timer_create(CLOCK_THREAD_CPUTIME_ID, NULL, &own) == 0);
  CHECK(timer_settime(own, 0, &(struct itimerspec){.it_value = {0, kBusyMs * kMillisecond / 2}},
                      NULL) == 0);
  usleep(kBusyMs * 2000);
  SHOW(signal_counts[SIGPROF]);
  join(start_thread(spin, NULL));
  SHOW(signal_counts[SIGPROF]);
  SHOW(signal_counts[SIGALRM]);
  SHOW(now(CLOCK_THREAD_CPUTIME_ID) - start < kBusyMs * kMillisecond);
  SHOW(now(CLOCK_PROCESS_CPUTIME_ID) >= kBusyMs * kMillisecond);
  struct rusage usage;
  CHECK(getrusage(RUSAGE_THREAD, &usage) == 0);
  SHOW(usage.ru_utime.tv_sec == 0 && usage.ru_utime.tv_usec < kBusyMs * 1000L);
}
