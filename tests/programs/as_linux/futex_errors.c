// What a futex wait returns without being woken.
#include <linux/futex.h>

#include "support.h"

int main(void) {
  uint32_t word = 1;
  const struct timespec brief = {0, kMillisecond};
  const struct timespec invalid = {0, -1};
  SHOW(syscall(SYS_futex, &word, FUTEX_WAIT, 0, NULL));
  SHOW(syscall(SYS_futex, &word, FUTEX_WAIT, 1, &brief));
  SHOW(syscall(SYS_futex, &word, FUTEX_WAIT, 1, &invalid));
  SHOW(syscall(SYS_futex, &word, FUTEX_WAKE, 1));
}
