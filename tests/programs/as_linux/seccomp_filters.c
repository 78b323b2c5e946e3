// A program's seccomp filters judge the calls that it makes, and no others.
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <ucontext.h>

#include "support.h"

#define LOAD(field) BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, field))
#define RETURN(verdict) BPF_STMT(BPF_RET | BPF_K, verdict)
#define ON(call, verdict) BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1), RETURN(verdict)
#define INSTALL(flags, ...)                           \
  install(flags, (struct sock_filter[]){__VA_ARGS__}, \
          sizeof((struct sock_filter[]){__VA_ARGS__}) / sizeof(struct sock_filter))

static long install(int flags, struct sock_filter* code, unsigned short count) {
  return syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, flags, &(struct sock_fprog){count, code});
}

static void answer(int call, uint32_t verdict, int flags) {
  CHECK(INSTALL(flags, LOAD(nr), ON(call, verdict), RETURN(SECCOMP_RET_ALLOW)) == 0);
}

static void emulate(int signal, siginfo_t* info, void* context) {
  const int is_right = signal == SIGSYS && info->si_code == 1 && info->si_syscall == SYS_getppid;
  ((ucontext_t*)context)->uc_mcontext.gregs[REG_RAX] = is_right ? info->si_errno : 0;
}

static void allows_only_its_calls(void) {
  const Pair pair = tcp_pair();
  CHECK(INSTALL(0, LOAD(nr), ON(SYS_write, SECCOMP_RET_ALLOW), ON(SYS_select, SECCOMP_RET_KILL),
                ON(SYS_pselect6, SECCOMP_RET_ALLOW), ON(SYS_clock_nanosleep, SECCOMP_RET_LOG),
                ON(SYS_exit_group, SECCOMP_RET_ALLOW), RETURN(SECCOMP_RET_KILL_PROCESS)) == 0);
  usleep(1);
  SHOW(select(0, NULL, NULL, NULL, &(struct timeval){0, 1}));
  SHOW(sched_getcpu() >= 0);
  SHOW(write(pair.near, "x", 1));
  char byte = 0;
  SHOW(read(pair.far, &byte, 1));
}

static void traps(void) {
  const struct sigaction action = {.sa_sigaction = emulate, .sa_flags = SA_SIGINFO};
  sigaction(SIGSYS, &action, NULL);
  answer(SYS_getppid, SECCOMP_RET_TRAP | 7, 0);
  SHOW(getppid());
  block_signal(SIGSYS);
  SHOW(getppid());
}

static void* call_when_told(void* pipe_end) {
  char byte = 0;
  CHECK(read(*(int*)pipe_end, &byte, 1) == 1);
  SHOW(syscall(SYS_getuid) >= 0);
  return NULL;
}

static void reaches_threads(void) {
  int ends[2];
  CHECK(pipe(ends) == 0);
  for (int flags = 0; flags <= (int)SECCOMP_FILTER_FLAG_TSYNC; ++flags) {
    const pthread_t thread = start_thread(call_when_told, ends);
    answer(SYS_getuid, SECCOMP_RET_KILL_THREAD, flags);
    put(ends[1], "x");
    join(thread);
  }
  puts("only the thread has ended");
}

static void stacks_and_is_inherited(void) {
  answer(SYS_getuid, SECCOMP_RET_ERRNO | EPERM, 0);
  answer(SYS_getuid, SECCOMP_RET_ERRNO | EACCES, 0);
  answer(SYS_getuid, SECCOMP_RET_TRACE, 0);
  answer(SYS_getgid, SECCOMP_RET_TRACE, 0);
  SHOW(syscall(SYS_getgid));
  SHOW(prctl(PR_GET_SECCOMP));
  execl("/proc/self/exe", "again", "executed", NULL);
}

// Its errno is a sum over two arguments, which takes each kind of instruction.
static void calculates(void) {
  CHECK(
      INSTALL(0, LOAD(nr), BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_getuid, 1, 0),
              RETURN(SECCOMP_RET_ALLOW), LOAD(args[1]), BPF_STMT(BPF_MISC | BPF_TAX, 0),
              BPF_STMT(BPF_STX, 3), LOAD(args[0]), BPF_STMT(BPF_ALU | BPF_MUL | BPF_K, 9),
              BPF_STMT(BPF_ALU | BPF_DIV | BPF_X, 0), BPF_JUMP(BPF_JMP | BPF_JGT | BPF_X, 0, 0, 1),
              BPF_STMT(BPF_ALU | BPF_NEG, 0), BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, 2, 1, 0),
              BPF_STMT(BPF_ALU | BPF_LSH | BPF_K, 2), BPF_JUMP(BPF_JMP | BPF_JGE | BPF_K, 6, 1, 0),
              BPF_STMT(BPF_JMP | BPF_JA, 1), BPF_STMT(BPF_ALU | BPF_RSH | BPF_K, 1),
              BPF_STMT(BPF_ST, 0), BPF_STMT(BPF_LDX | BPF_W | BPF_LEN, 0),
              BPF_STMT(BPF_MISC | BPF_TXA, 0), BPF_STMT(BPF_LDX | BPF_MEM, 0),
              BPF_STMT(BPF_ALU | BPF_SUB | BPF_X, 0), BPF_STMT(BPF_LDX | BPF_MEM, 3),
              BPF_STMT(BPF_ALU | BPF_XOR | BPF_X, 0), BPF_STMT(BPF_LDX | BPF_IMM, 1),
              BPF_STMT(BPF_ALU | BPF_AND | BPF_K, 31), BPF_STMT(BPF_ALU | BPF_ADD | BPF_X, 0),
              BPF_STMT(BPF_ALU | BPF_OR | BPF_K, SECCOMP_RET_ERRNO),
              BPF_STMT(BPF_RET | BPF_A, 0)) == 0);
  for (int divisor = 6; divisor >= 0; --divisor) {
    for (int number = 0; number < 6; ++number) SHOW(syscall(SYS_getuid, number, divisor));
  }
}

int main(int count, char** arguments) {
  (void)arguments;
  setvbuf(stdout, NULL, _IONBF, 0);
  if (count > 1) return SHOW(syscall(SYS_getuid)) >= 0;
  CHECK(setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}) == 0);
  CHECK(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
  SHOW(INSTALL(0, LOAD(nr)));
  SHOW(INSTALL(0, BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 4096), RETURN(SECCOMP_RET_ALLOW)));
  SHOW(INSTALL(0, BPF_STMT(BPF_LD | BPF_MEM, 1), RETURN(SECCOMP_RET_ALLOW)));
  SHOW(install(0, NULL, 0));
  SHOW(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, NULL));
  void (*const cases[])(void) = {allows_only_its_calls, traps, reaches_threads,
                                 stacks_and_is_inherited, calculates};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; ++i) {
    const pid_t child = fork();
    if (child == 0) {
      cases[i]();
      _exit(0);
    }
    SHOW(status_of(child));
  }
}
