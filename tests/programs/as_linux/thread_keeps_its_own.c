// What belongs to one thread stays its own, however often threads take turns.
#include <semaphore.h>
#include <sys/fsuid.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <xmmintrin.h>

#include "support.h"

enum { kThreads = 3, kRounds = 40, kStackBytes = 65536 };

static sem_t turns[kThreads];
static _Thread_local int own_number;
static _Thread_local char* volatile handler_frame;
static char stacks[kThreads][kStackBytes];
static int mistakes[kThreads];

static void on_signal(int signal) {
  (void)signal;
  handler_frame = __builtin_frame_address(0);
}

static void set_own(int number, const char* name) {
  own_number = number;
  _MM_SET_ROUNDING_MODE(number * _MM_ROUND_DOWN);
  CHECK(prctl(PR_SET_NAME, name) == 0);
  CHECK(setpriority(PRIO_PROCESS, 0, 17 + number) == 0);
  CHECK(sigaltstack(&(stack_t){.ss_sp = stacks[number], .ss_size = kStackBytes}, NULL) == 0);
  block_signal(SIGRTMIN + number);
}

static int count_mistakes(int number, const char* name) {
  char seen[32] = "";
  char listed[32] = "";
  prctl(PR_GET_NAME, seen);
  const int file = open("/proc/thread-self/comm", O_RDONLY);
  CHECK(read(file, listed, strlen(name)) > 0 && close(file) == 0);
  sigset_t mask;
  pthread_sigmask(SIG_BLOCK, NULL, &mask);
  raise(SIGUSR1);
  return (own_number != number) + (_MM_GET_ROUNDING_MODE() != number * (unsigned)_MM_ROUND_DOWN) +
         (strcmp(seen, name) != 0) + (strcmp(listed, name) != 0) +
         (getpriority(PRIO_PROCESS, 0) != 17 + number) +
         sigismember(&mask, SIGRTMIN + (number + 1) % kThreads) +
         (handler_frame < stacks[number] || handler_frame >= stacks[number] + kStackBytes);
}

static void* take_turns(void* argument) {
  const int number = *(int*)argument;
  const char name[] = {(char)('a' + number), '\0'};
  // Only root can change it, and then for this thread alone.
  const uid_t user = getuid() == 0 ? (uid_t)number : getuid();
  for (int round = 0; round < kRounds; round++) {
    sem_wait(&turns[number]);
    if (round == 2) set_own(number, name);
    if (round == kRounds / 2) setfsuid(user);
    if (round > kRounds / 2) mistakes[number] += (uid_t)setfsuid(-1) != user;
    if (round > 2 && round % 3 == 0) mistakes[number] += count_mistakes(number, name);
    sem_post(&turns[(number + 1) % kThreads]);
  }
  return NULL;
}

int main(void) {
  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_ONSTACK}, NULL);
  int numbers[kThreads] = {0, 1, 2};
  pthread_t threads[kThreads];
  for (int i = 0; i < kThreads; i++) sem_init(&turns[i], 0, i == 0);
  for (int i = 0; i < kThreads; i++) threads[i] = start_thread(take_turns, &numbers[i]);
  for (int i = 0; i < kThreads; i++) {
    join(threads[i]);
    SHOW(mistakes[i]);
  }
}
