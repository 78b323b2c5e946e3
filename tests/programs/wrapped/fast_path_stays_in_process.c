// A server's round of epoll_wait, read, write and the clock makes no real system call.
#include <dlfcn.h>
#include <elf.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#include "support.h"

// The library would run the filter itself. Calls from its own addresses go to Linux, so this puts
// one into the unused bytes of its header.
static long install_in_linux(const struct sock_fprog* filter) {
  Dl_info library;
  CHECK(dladdr(dlsym(RTLD_DEFAULT, "epoll_wait"), &library) != 0);
  CHECK(mprotect(library.dli_fbase, 1, PROT_READ | PROT_WRITE | PROT_EXEC) == 0);
  // mov %ecx, %eax; syscall; ret
  const unsigned char code[] = {0x89, 0xc8, 0x0f, 0x05, 0xc3};
  long (*call)(long, long, const void*, long) = NULL;
  void* place = memcpy((char*)library.dli_fbase + EI_PAD, code, sizeof code);
  memcpy((void*)&call, (void*)&place, sizeof call);
  return call(SECCOMP_SET_MODE_FILTER, 0, filter, SYS_seccomp);
}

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
  CHECK(install_in_linux(&filter) == 0);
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
