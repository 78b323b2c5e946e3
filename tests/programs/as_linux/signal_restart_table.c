// Which calls start again after a handler with SA_RESTART, and which never do.
#include <linux/futex.h>
#include <setjmp.h>
#include <sys/eventfd.h>
#include <sys/file.h>
#include <sys/stat.h>

#include "support.h"

static sigjmp_buf escape;
static volatile int ticks;

// A call that is still waiting after some ticks has been started again. Each tick sets the next, so
// that a busy machine cannot bring several at once.
static void tick(int signal) {
  if (++ticks == 4) siglongjmp(escape, signal);
  ualarm(5000, 0);
}

static void report(const char* call, int restarted) {
  printf("%s: %s\n", call, restarted ? "restarts" : strerrorname_np(errno));
}

#define TRY(call)                           \
  if (sigsetjmp(escape, 1) == 0) {          \
    ticks = 0;                              \
    ualarm(5000, 0);                        \
    sigprocmask(SIG_UNBLOCK, &alarm, NULL); \
    (void)!(call);                          \
    sigprocmask(SIG_BLOCK, &alarm, NULL);   \
    report(#call, 0);                       \
  } else {                                  \
    report(#call, 1);                       \
  }

int main(void) {
  const sigset_t alarm = set_of(SIGALRM);
  const sigset_t other = set_of(SIGUSR1);
  const struct timespec long_time = {1000, 0};
  const int listener = listening_at(ip_name("127.0.0.1", 0));
  const int datagrams = bound_to(ip_name("127.0.0.1", 0), SOCK_DGRAM);
  const Pair timed = tcp_pair();
  uint64_t word = 0;
  int ends[2];
  CHECK(pipe(ends) == 0 && mkfifo("pipe", 0600) == 0 && flock(creat("lock", 0600), LOCK_EX) == 0);
  CHECK(setsockopt(timed.far, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){1000, 0},
                   sizeof(struct timeval)) == 0);
  const pid_t child = fork();
  if (child == 0) _exit(pause());
  block_signal(SIGALRM);
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = tick, .sa_flags = SA_RESTART}, NULL);

  TRY(accept(listener, NULL, NULL));
  TRY(recv(datagrams, &word, 1, 0));
  TRY(read(ends[0], &word, 1));
  TRY(read(eventfd(0, 0), &word, sizeof word));
  TRY(open("pipe", O_RDONLY));
  TRY(flock(open("lock", O_RDWR), LOCK_EX));
  TRY(waitpid(child, NULL, 0));
  TRY(syscall(SYS_futex, &word, FUTEX_WAIT, 0, NULL));
  TRY(syscall(SYS_futex, &word, FUTEX_WAIT, 0, &long_time));
  TRY(recv(timed.far, &word, 1, 0));
  TRY(select(0, NULL, NULL, NULL, NULL));
  TRY(nanosleep(&long_time, NULL));
  TRY(sigtimedwait(&other, NULL, &long_time));
  kill(child, SIGKILL);
  SHOW(status_of(child));
}
