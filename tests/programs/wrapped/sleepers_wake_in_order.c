// Threads wake in the order of their deadlines.
#include "support.h"

static long order;

static void* sleep_for(void* hours) {
  sleep(3600 * (long)hours);
  order = order * 10 + (long)hours;
  return NULL;
}

int main(void) {
  const pthread_t threads[] = {start_thread(sleep_for, (void*)3), start_thread(sleep_for, (void*)1),
                               start_thread(sleep_for, (void*)2)};
  for (int index = 0; index < 3; ++index) join(threads[index]);
  CHECK(order == 123);
}
