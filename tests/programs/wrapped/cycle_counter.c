// rdtsc follows the virtual clock in a program that uses it from its start, in every thread.
#include <x86intrin.h>

#include "support.h"

static void* measure_sleep(void* unused) {
  unsigned processor = 1;
  const uint64_t start = __rdtscp(&processor);
  sleep(3);
  const uint64_t cycles = __rdtsc() - start;
  CHECK(cycles <= 3 * (uint64_t)kSecond && cycles > 3 * (uint64_t)kSecond - 10);
  CHECK(processor == 0 && __rdtsc() != __rdtsc());
  return unused;
}

int main(int count, char** arguments) {
  measure_sleep(NULL);
  block_signal(SIGSEGV);
  join(start_thread(measure_sleep, NULL));
  count_signal(SIGSEGV, 0);
  measure_sleep(NULL);
  CHECK(signal_counts[SIGSEGV] == 0);
  if (count > 1) return 0;
  execl("/absent", "absent", NULL);
  measure_sleep(NULL);
  execl(arguments[0], arguments[0], "again", NULL);
  return 1;
}
