// A syscall instruction that is used often keeps all registers, and still takes signals and forks.
#include <sys/time.h>

#include "support.h"

enum { kOften = 100 };

static int keeps_registers(void) {
  long result = 0;
  long first = 1;
  long second = 2;
  long third = 3;
  register long fourth __asm__("r10") = 4;
  register long fifth __asm__("r8") = 5;
  register long sixth __asm__("r9") = 6;
  register double vector __asm__("xmm0") = 0.5;
  long red_zone = 0;
  __asm__ volatile("movq $7, -128(%%rsp); mov $63, %%eax; syscall; movq -128(%%rsp), %[zone]"
                   : "=&a"(result), "+D"(first), "+S"(second), "+d"(third), "+r"(fourth),
                     "+r"(fifth), "+r"(sixth), "+x"(vector), [zone] "=r"(red_zone)
                   :
                   : "rcx", "r11", "memory");
  return result == -EFAULT && first + second + third + fourth + fifth + sixth + red_zone == 28 &&
         vector == 0.5;
}

// Its store ends in the bytes of a move of the call's number.
static int stores_before_call(void) {
  int slots[32] = {0};
  long number = SYS_getpid;
  __asm__ volatile(".balign 32; movl $39, -0x48(%%rbx); syscall"
                   : "+a"(number)
                   : "b"(slots + 18)
                   : "rcx", "r11", "memory");
  return slots[0] == SYS_getpid;
}

// Counts how often the upper half of a vector register outlasts a switch of threads.
__attribute__((target("avx"))) static void* keep_vector(void* count) {
  for (int i = 0; i < kOften; i++) {
    const long own[4] = {0, 0, 0, (long)count};
    long seen[4] = {0};
    __asm__ volatile(
        "vmovdqu %1, %%ymm5; .balign 32; .skip 8, 0x90; mov $24, %%eax; syscall; vmovdqu %%ymm5, %0"
        : "=m"(seen)
        : "m"(own)
        : "rax", "rcx", "r11", "xmm5");
    *(int*)count += seen[3] == own[3];
  }
  return NULL;
}

static int alarm_pipe[2];

static void on_alarm(int signal) { syscall(SYS_write, alarm_pipe[1], &signal, 1); }

static long read_until_alarm(int flags) {
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_alarm, .sa_flags = flags}, NULL);
  const struct itimerval soon = {.it_value = {0, 20000}, .it_interval = {0, 20000}};
  CHECK(setitimer(ITIMER_REAL, &soon, NULL) == 0);
  int never[2];
  CHECK(pipe(never) == 0);
  char byte = 0;
  return syscall(SYS_read, flags == SA_RESTART ? alarm_pipe[0] : never[0], &byte, 1);
}

int main(void) {
  int kept = 0;
  for (int i = 0; i < kOften; i++) kept += keeps_registers() + stores_before_call();
  SHOW(kept);
  int vectors[2] = {0};
  const pthread_t other = start_thread(keep_vector, &vectors[0]);
  keep_vector(&vectors[1]);
  join(other);
  SHOW(vectors[0] + vectors[1]);
  // All calls through syscall() have one site.
  for (int i = 0; i < kOften; i++) syscall(SYS_getppid);
  const long child = syscall(SYS_fork);
  if (child == 0) syscall(SYS_exit_group, 9);
  SHOW(status_of((pid_t)child));
  count_signal(SIGUSR1, 0);
  SHOW(syscall(SYS_kill, getpid(), SIGUSR1));
  SHOW(signal_counts[SIGUSR1]);
  CHECK(pipe(alarm_pipe) == 0);
  SHOW(read_until_alarm(SA_RESTART));
  SHOW(read_until_alarm(0));
  alarm(0);
}
