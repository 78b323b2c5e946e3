// A server's round of epoll_wait, read, write and the clock makes no real system call.
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <sys/prctl.h>

#include "support.h"

// From here on, Linux kills the process for any call but its exit and the return from a trap.
static void forbid_system_calls(void) {
  struct sock_filter rules[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_exit_group, 2, 0),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_rt_sigreturn, 1, 0),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  const struct sock_fprog filter = {sizeof rules / sizeof *rules, rules};
  CHECK(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
  CHECK(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0);
}

int main(void) {
  const Pair pair = tcp_pair();
  const int epoll = epoll_on(pair.far, EPOLLIN);
  int ends[2];
  CHECK(pipe(ends) == 0 && watch(epoll, EPOLL_CTL_ADD, ends[0], EPOLLIN) == 0);
  CHECK(next_events(epoll, 0) == 0);
  forbid_system_calls();
  for (int round = 0; round < 10000; ++round) {
    put(pair.near, "request");
    CHECK(next_events(epoll, -1) == EPOLLIN);
    discard(pair.far, 7);
    now(CLOCK_REALTIME);
  }
}
