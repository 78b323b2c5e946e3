#include "support.h"

#include <sys/time.h>

volatile sig_atomic_t signal_counts[NSIG];

// Unbuffered, so that a fork repeats nothing and a crash loses nothing.
__attribute__((constructor)) static void unbuffer_output(void) { setvbuf(stdout, NULL, _IONBF, 0); }

long show(const char* expression, long value) {
  if (value == -1) {
    printf("%s: %s\n", expression, strerrorname_np(errno));
  } else {
    printf("%s: %ld\n", expression, value);
  }
  return value;
}

void check(const char* condition, int line, int holds) {
  if (holds) return;
  fprintf(stderr, "line %d: failed: %s (errno: %s)\n", line, condition, strerror(errno));
  _exit(1);
}

int64_t now(clockid_t clock) {
  struct timespec time;
  CHECK(clock_gettime(clock, &time) == 0);
  return time.tv_sec * kSecond + time.tv_nsec;
}

Name ip_name(const char* host, int port) {
  Name name = {.ipv6 = {.sin6_family = AF_INET6, .sin6_port = htons(port)},
               .size = sizeof name.ipv6};
  if (inet_pton(AF_INET6, host, &name.ipv6.sin6_addr) == 1) return name;
  name.ipv4.sin_family = AF_INET;
  name.size = sizeof name.ipv4;
  CHECK(inet_pton(AF_INET, host, &name.ipv4.sin_addr) == 1);
  return name;
}

Name unix_name(const char* path) {
  Name name = {.local = {.sun_family = AF_UNIX}, .size = sizeof name.local};
  snprintf(name.local.sun_path, sizeof name.local.sun_path, "%s", path);
  return name;
}

Name name_of(int socket) {
  Name name = {.local = {0}, .size = sizeof name.local};
  CHECK(getsockname(socket, &name.any, &name.size) == 0);
  return name;
}

Name peer_of(int socket) {
  Name name = {.local = {0}, .size = sizeof name.local};
  CHECK(getpeername(socket, &name.any, &name.size) == 0);
  return name;
}

int port_of(Name name) { return ntohs(name.ipv4.sin_port); }

void show_host(Name name) {
  char text[INET6_ADDRSTRLEN];
  const void* host =
      name.any.sa_family == AF_INET ? (void*)&name.ipv4.sin_addr : &name.ipv6.sin6_addr;
  printf("%s in %u bytes\n", inet_ntop(name.any.sa_family, host, text, sizeof text), name.size);
}

int bound_to(Name name, int type) {
  const int descriptor = socket(name.any.sa_family, type, 0);
  CHECK(bind(descriptor, &name.any, name.size) == 0);
  return descriptor;
}

int listening_at(Name name) {
  const int descriptor = bound_to(name, SOCK_STREAM);
  CHECK(listen(descriptor, 128) == 0);
  return descriptor;
}

int connected_to(Name name, int type) {
  const int descriptor = socket(name.any.sa_family, type, 0);
  CHECK(connect_to(descriptor, name) == 0);
  return descriptor;
}

int connect_to(int socket, Name name) { return connect(socket, &name.any, name.size); }

ssize_t send_to(int socket, const char* text, Name name) {
  return sendto(socket, text, strlen(text), MSG_NOSIGNAL, &name.any, name.size);
}

Pair pair_at(Name name) {
  const int listener = listening_at(name);
  const int near = connected_to(name_of(listener), SOCK_STREAM);
  const int far = accept(listener, NULL, NULL);
  CHECK(far >= 0 && close(listener) == 0);
  return (Pair){near, far};
}

Pair tcp_pair(void) {
  const Pair pair = pair_at(ip_name("127.0.0.1", 0));
  set_option(pair.near, IPPROTO_TCP, TCP_NODELAY, 1);
  set_option(pair.far, IPPROTO_TCP, TCP_NODELAY, 1);
  return pair;
}

void set_option(int socket, int level, int name, int value) {
  CHECK(setsockopt(socket, level, name, &value, sizeof value) == 0);
}

int get_option(int socket, int level, int name) {
  int value = 0;
  socklen_t size = sizeof value;
  return getsockopt(socket, level, name, &value, &size) == 0 ? value : -1;
}

void set_nonblocking(int descriptor) {
  CHECK(fcntl(descriptor, F_SETFL, fcntl(descriptor, F_GETFL) | O_NONBLOCK) == 0);
}

void close_with_reset(int socket) {
  const struct linger at_once = {1, 0};
  CHECK(setsockopt(socket, SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once) == 0);
  close(socket);
}

void put(int descriptor, const char* text) {
  CHECK(write(descriptor, text, strlen(text)) == (ssize_t)strlen(text));
}

void show_read(int descriptor) {
  char text[256];
  const ssize_t size = read(descriptor, text, sizeof text);
  if (size < 0) {
    show("read", size);
  } else {
    printf("read: \"%.*s\"\n", (int)size, text);
  }
}

size_t fill(int descriptor) {
  static const char kBlock[4096];
  size_t total = 0;
  for (ssize_t size = 0; (size = write(descriptor, kBlock, sizeof kBlock)) > 0;) total += size;
  CHECK(errno == EAGAIN);
  return total;
}

static char pattern_at(size_t offset) { return (char)(offset * 2654435761U >> 13); }

void write_pattern(int descriptor, size_t size) {
  char* bytes = malloc(size);
  for (size_t offset = 0; offset < size; ++offset) bytes[offset] = pattern_at(offset);
  CHECK(write(descriptor, bytes, size) == (ssize_t)size);
  free(bytes);
}

size_t read_pattern_to_end(int descriptor) {
  char bytes[10000];
  size_t total = 0;
  ssize_t size = 0;
  while ((size = read(descriptor, bytes, sizeof bytes)) > 0) {
    for (ssize_t index = 0; index < size; ++index) CHECK(bytes[index] == pattern_at(total++));
  }
  CHECK(size == 0);
  return total;
}

void discard(int descriptor, size_t size) {
  char bytes[10000];
  while (size != 0) {
    const ssize_t taken = read(descriptor, bytes, size < sizeof bytes ? size : sizeof bytes);
    CHECK(taken > 0);
    size -= taken;
  }
}

void await(int descriptor, int events) {
  struct pollfd entry = {descriptor, (short)events, 0};
  CHECK(poll(&entry, 1, -1) == 1);
}

int ready_events(int descriptor) {
  struct pollfd entry = {descriptor, POLLIN | POLLOUT | POLLRDHUP, 0};
  CHECK(poll(&entry, 1, 0) >= 0);
  return entry.revents;
}

int watch(int epoll, int operation, int descriptor, uint32_t events) {
  struct epoll_event event = {events, {.fd = descriptor}};
  return epoll_ctl(epoll, operation, descriptor, &event);
}

int epoll_on(int descriptor, uint32_t events) {
  const int epoll = epoll_create1(0);
  CHECK(watch(epoll, EPOLL_CTL_ADD, descriptor, events) == 0);
  return epoll;
}

uint32_t next_events(int epoll, int timeout_ms) {
  struct epoll_event events[2];
  const int count = epoll_wait(epoll, events, 2, timeout_ms);
  CHECK(count == 0 || count == 1);
  return count == 0 ? 0 : events[0].events;
}

void prepare(Message* message) {
  *message = (Message){
      .header = {NULL, 0, &message->part, 1, message->control, sizeof message->control, 0},
      .part = {&message->byte, 1}};
}

void attach(Message* message, int level, int type, const void* value, size_t size) {
  const struct cmsghdr header = {CMSG_LEN(size), level, type};
  prepare(message);
  memcpy(message->control, &header, sizeof header);
  memcpy(message->control + sizeof header, value, size);
  message->header.msg_controllen = CMSG_SPACE(size);
}

pthread_t start_thread(void* (*run)(void*), void* argument) {
  pthread_t thread = 0;
  CHECK(pthread_create(&thread, NULL, run, argument) == 0);
  return thread;
}

void* join(pthread_t thread) {
  void* result = NULL;
  CHECK(pthread_join(thread, &result) == 0);
  return result;
}

void init_mutex(pthread_mutex_t* mutex, int (*set)(pthread_mutexattr_t*, int), int value) {
  pthread_mutexattr_t attributes;
  CHECK(pthread_mutexattr_init(&attributes) == 0 && set(&attributes, value) == 0);
  CHECK(pthread_mutex_init(mutex, &attributes) == 0);
}

int status_of(pid_t child) {
  int status = 0;
  CHECK(waitpid(child, &status, 0) == child);
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

static void count(int signal) { ++signal_counts[signal]; }

void count_signal(int signal, int flags) {
  const struct sigaction action = {.sa_handler = count, .sa_flags = flags};
  CHECK(sigaction(signal, &action, NULL) == 0);
}

sigset_t set_of(int signal) {
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, signal);
  return set;
}

void block_signal(int signal) {
  const sigset_t set = set_of(signal);
  CHECK(pthread_sigmask(SIG_BLOCK, &set, NULL) == 0);
}

void start_ticking(void) {
  const struct itimerval ticks = {{0, 5000}, {0, 5000}};
  CHECK(setitimer(ITIMER_REAL, &ticks, NULL) == 0);
}

long library_megabytes(void) {
  // The dot gets past the library to the real figures.
  FILE* mappings = fopen("/proc/./self/smaps", "r");
  char line[512];
  do {
    CHECK(fgets(line, sizeof line, mappings) != NULL);
  } while (strstr(line, "met-kernel") == NULL);
  do {
    CHECK(fgets(line, sizeof line, mappings) != NULL);
  } while (strncmp(line, "Rss:", 4) != 0);
  fclose(mappings);
  return strtol(line + 4, NULL, 10) / 1024;
}
