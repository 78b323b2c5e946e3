// Code that runs before any constructor is already under control.
#include "support.h"

static int64_t slept;

static void sleep_early(void) {
  const int64_t start = now(CLOCK_MONOTONIC);
  sleep(5000);
  slept = now(CLOCK_MONOTONIC) - start;
}

__attribute__((section(".preinit_array"), used)) static void (*const kEarly)(void) = sleep_early;

int main(void) { CHECK(slept == 5000 * kSecond); }
