// Thousands of threads come and go on reused stacks.
#include "support.h"

static void* echo(void* value) { return value; }

int main(void) {
  long sum = 0;
  for (long count = 0; count < 2000; ++count) sum += (long)join(start_thread(echo, (void*)count));
  SHOW(sum);
}
