// Which timers, signals and settings a fork and an exec keep.
#include <sys/prctl.h>
#include <sys/time.h>
#include <sys/timerfd.h>

#include "support.h"

enum { kTimerFile = 20, kEpoll = 21 };

static void show_state(const char* where) {
  struct itimerval interval;
  struct itimerspec setting;
  stack_t stack;
  sigset_t set;
  int number = 0;
  puts(where);
  CHECK(getitimer(ITIMER_REAL, &interval) == 0 && sigaltstack(NULL, &stack) == 0);
  SHOW(interval.it_value.tv_sec > 0);
  SHOW(stack.ss_flags);
  SHOW(syscall(SYS_timer_gettime, 0, &setting));
  CHECK(timerfd_gettime(kTimerFile, &setting) == 0);
  SHOW(setting.it_value.tv_sec > 0);
  SHOW(next_events(kEpoll, 0));
  SHOW(sigpending(&set) == 0 && sigismember(&set, SIGHUP));
  SHOW(sigprocmask(SIG_BLOCK, NULL, &set) == 0 && sigismember(&set, SIGHUP));
  SHOW(prctl(PR_GET_PDEATHSIG, &number) == 0 ? number : -1);
  SHOW(prctl(PR_GET_CHILD_SUBREAPER, &number) == 0 ? number : -1);
}

int main(int count, char** arguments) {
  static char stack[65536];
  timer_t timer = NULL;
  if (count == 2) {
    show_state("after exec");
    return 0;
  }
  alarm(1000);
  CHECK(timer_create(CLOCK_MONOTONIC, NULL, &timer) == 0);
  dup2(timerfd_create(CLOCK_MONOTONIC, 0), kTimerFile);
  CHECK(timerfd_settime(kTimerFile, 0, &(struct itimerspec){.it_value = {1000, 0}}, NULL) == 0);
  dup2(epoll_on(tcp_pair().near, EPOLLOUT), kEpoll);
  CHECK(sigaltstack(&(stack_t){stack, 0, sizeof stack}, NULL) == 0);
  block_signal(SIGHUP);
  kill(getpid(), SIGHUP);
  CHECK(prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && prctl(PR_SET_CHILD_SUBREAPER, 1) == 0);
  const pid_t child = fork();
  if (child == 0) {
    show_state("after fork");
    _exit(0);
  }
  SHOW(status_of(child));
  execl(arguments[0], arguments[0], "again", NULL);
  return 1;
}
