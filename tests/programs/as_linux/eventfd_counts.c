// An eventfd adds up, or counts down as a semaphore.
#include <sys/eventfd.h>

#include "support.h"

int main(void) {
  const int sum = eventfd(2, EFD_NONBLOCK);
  const int semaphore = eventfd(2, EFD_NONBLOCK | EFD_SEMAPHORE);
  eventfd_t value = 0;
  SHOW(eventfd_write(sum, 3));
  SHOW(ready_events(sum));
  SHOW(eventfd_read(sum, &value));
  SHOW(value);
  SHOW(eventfd_read(sum, &value));
  SHOW(eventfd_write(sum, UINT64_MAX));
  SHOW(read(sum, &value, 4));
  for (int count = 0; count < 3; ++count) SHOW(eventfd_read(semaphore, &value));
}
