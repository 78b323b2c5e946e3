// The calls that ask about a thread find it, and only one that exists.
#include <linux/futex.h>

#include "support.h"

int main(void) {
  struct robust_list_head own = {{&own.list}, 0, NULL};
  void* head = NULL;
  size_t size = 0;
  cpu_set_t processors;
  CPU_ZERO(&processors);
  SHOW(sched_setaffinity(0, sizeof processors, &processors));
  SHOW(sched_getaffinity(INT32_MAX, sizeof processors, &processors));
  SHOW(syscall(SYS_set_robust_list, &own, 1));
  SHOW(syscall(SYS_set_robust_list, &own, sizeof own));
  SHOW(syscall(SYS_get_robust_list, 0, &head, &size));
  SHOW(head == &own);
  _exit(0);
}
