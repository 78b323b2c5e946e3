// Answers "go" with the order in which three new threads ran, and "spin" once a thread's sync has
// ended, for which it waits with no call. After "spin+" it counts meanwhile. It answers "halves" in
// two writes.
//
// Usage: thread_turns PORT
#include <fcntl.h>
#include <netinet/in.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

static char order[] = "...\n";
static atomic_int turns;
static atomic_int has_synced;

static void* take_turn(void* letter) {
  order[atomic_fetch_add(&turns, 1)] = *(char*)letter;
  return NULL;
}

static void* sync_folder(void* unused) {
  fsync(open(".", O_RDONLY));
  has_synced = 1;
  return unused;
}

static void* wait_for_ever(void* unused) {
  pause();
  return unused;
}

static const char* answer(const char* line) {
  static char letters[] = "abc";
  pthread_t threads[3];
  if (strncmp(line, "spin", 4) == 0) {
    has_synced = 0;
    pthread_create(threads, NULL, sync_folder, NULL);
    sched_yield();
    const int counts = line[4] == '+';
    for (volatile long rounds = 0; !has_synced;) rounds += counts;
    return "synced\n";
  }
  turns = 0;
  for (int i = 0; i < 3; ++i) pthread_create(&threads[i], NULL, take_turn, &letters[i]);
  for (int i = 0; i < 3; ++i) pthread_join(threads[i], NULL);
  return order;
}

int main(int count, char** arguments) {
  if (count != 2) return 2;
  const int listener = socket(AF_INET, SOCK_STREAM, 0);
  const struct sockaddr_in address = {.sin_family = AF_INET,
                                      .sin_port = htons(strtol(arguments[1], NULL, 10)),
                                      .sin_addr = {htonl(INADDR_LOOPBACK)}};
  if (bind(listener, (const struct sockaddr*)&address, sizeof address) != 0) return 1;
  listen(listener, 1);
  pthread_t idle;
  pthread_create(&idle, NULL, wait_for_ever, NULL);
  const int client = accept(listener, NULL, NULL);
  for (char line[16]; read(client, line, sizeof line) > 0;) {
    if (strncmp(line, "halves", 6) == 0) {
      if (write(client, "one ", 4) < 0 || write(client, "two", 3) < 0) return 1;
      continue;
    }
    const char* reply = answer(line);
    if (write(client, reply, strlen(reply)) < 0) return 1;
  }
  return 0;
}
