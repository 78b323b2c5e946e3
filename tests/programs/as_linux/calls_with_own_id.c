// Calls that go to Linux take the id that getpid gave.
#include <linux/capability.h>
#include <sys/resource.h>

#include "support.h"

int main(void) {
  struct __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3, getpid()};
  struct __user_cap_data_struct capabilities[2];
  struct rlimit limit;
  char link[16] = "";
  SHOW(syscall(SYS_capget, &header, capabilities));
  SHOW(syscall(SYS_capset, &header, capabilities));
  SHOW(prlimit(getpid(), RLIMIT_NOFILE, NULL, &limit));
  SHOW(setpriority(PRIO_PROCESS, gettid(), 19));
  CHECK(readlink("/proc/self", link, sizeof link - 1) > 0);
  SHOW(strtol(link, NULL, 10) == getpid());
}
