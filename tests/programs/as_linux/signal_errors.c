// What the calls that send and handle signals refuse or drop.
#include "support.h"

int main(void) {
  struct sigaction action = {.sa_handler = SIG_IGN, .sa_flags = 0x400};
  sigfillset(&action.sa_mask);
  SHOW(sigaction(SIGUSR1, &action, NULL));
  SHOW(sigaction(SIGUSR1, NULL, &action));
  SHOW(sigismember(&action.sa_mask, SIGKILL));
  SHOW(action.sa_flags & 0x400);
  SHOW(syscall(SYS_tkill, 0, 0));
  SHOW(tgkill(0, gettid(), 0));
  SHOW(syscall(SYS_rt_tgsigqueueinfo, getpid(), gettid(), SIGUSR1, NULL));
  SHOW(kill(INT32_MAX, 99));
  // This is how unwinders ask whether memory can be read.
  SHOW(syscall(SYS_rt_sigprocmask, -1, 4096, NULL, 8));
  SHOW(syscall(SYS_rt_sigprocmask, -1, &action, NULL, 8));

  const pid_t child = fork();
  if (child == 0) _exit(0);
  SHOW(syscall(SYS_rt_sigqueueinfo, child, SIGUSR1, &(siginfo_t){.si_code = SI_USER}));
  SHOW(status_of(child));
}
