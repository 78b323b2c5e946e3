// What futex returns when nothing is woken.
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
  SHOW(syscall(SYS_futex, &word, FUTEX_WAKE | FUTEX_CLOCK_REALTIME, 1));
  SHOW(syscall(SYS_futex, &word, FUTEX_REQUEUE, 1, 1, (char*)&word + 1));
  SHOW(syscall(SYS_futex, &word, FUTEX_WAKE_OP, 1, 1, &word, FUTEX_OP(7, 0, 0, 0)));
  SHOW(syscall(SYS_futex, &word, FUTEX_WAKE_OP, 1, 1, &word, FUTEX_OP(0, 0, 9, 0)));
  SHOW(syscall(SYS_futex, &word, FUTEX_WAKE_OP, 1, 1, NULL, 0));
}
