// Prints what the processor gives for rdtsc or rdrand, long after its start.
#include <immintrin.h>
#include <x86intrin.h>

#include "support.h"

__attribute__((target("rdrnd"))) int main(int count, char** arguments) {
  CHECK(count == 2);
  sleep(1);
  unsigned long long number = 0;
  if (strcmp(arguments[1], "rdtsc") == 0) {
    number = __rdtsc();
  } else {
    CHECK(_rdrand64_step(&number));
  }
  printf("%llu\n", number);
  fflush(stdout);
  pause();
}
