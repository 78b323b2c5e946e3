// The limit for a step: preloaded into an epoll server, this feeds it requests from memory, with no
// system call and nothing of met-intercept, and writes the nanoseconds that each took to
// descriptor 3. It binds no port.
//
// FEED holds the requests, each ended by '|'. The first FEED_SETUP are sent once, and the rest in
// a cycle until FEED_STEPS have been.
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { kMaxDescriptors = 1024, kResultDescriptor = 3 };

static epoll_data_t watched[kMaxDescriptors];
static int listener = -1;
static int client = -1;
static const char* next_request;
static const char* cycle;
static long steps;
static long wanted_steps;
static double start_ns;

static double now_ns(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return ((double)now.tv_sec * 1e9) + (double)now.tv_nsec;
}

static const char* setting(const char* name) {
  const char* value = getenv(name);
  if (value == NULL) abort();
  return value;
}

int bind(int socket, __CONST_SOCKADDR_ARG address, socklen_t length) {
  (void)socket, (void)address, (void)length;
  return 0;
}

int listen(int socket, int backlog) {
  (void)backlog;
  listener = socket;
  return 0;
}

int accept4(int from, __SOCKADDR_ARG address, socklen_t* length, int flags) {
  (void)from, (void)length;
  if (client >= 0) {
    errno = EAGAIN;
    return -1;
  }
  if (address.__sockaddr__ != NULL) *address.__sockaddr__ = (struct sockaddr){.sa_family = AF_INET};
  next_request = setting("FEED");
  steps = -strtol(setting("FEED_SETUP"), NULL, 10);
  wanted_steps = strtol(setting("FEED_STEPS"), NULL, 10);
  return client = socket(AF_INET, SOCK_STREAM | flags, 0);
}

int accept(int from, __SOCKADDR_ARG address, socklen_t* length) {
  return accept4(from, address, length, 0);
}

int epoll_ctl(int epoll, int action, int descriptor, struct epoll_event* event) {
  (void)epoll;
  if (action != EPOLL_CTL_DEL && descriptor < kMaxDescriptors) watched[descriptor] = event->data;
  return 0;
}

int epoll_wait(int epoll, struct epoll_event* events, int room, int timeout_ms) {
  (void)epoll, (void)room, (void)timeout_ms;
  *events = (struct epoll_event){EPOLLIN, watched[client >= 0 ? client : listener]};
  return 1;
}

ssize_t read(int descriptor, void* into, size_t room) {
  if (descriptor != client) return syscall(SYS_read, descriptor, into, room);
  if (steps == 0) {
    cycle = next_request;
    start_ns = now_ns();
  }
  if (steps++ == wanted_steps) {
    dprintf(kResultDescriptor, "%f", (now_ns() - start_ns) / (double)wanted_steps);
    _exit(0);
  }
  const size_t length = (size_t)(strchr(next_request, '|') - next_request);
  memcpy(into, next_request, length);
  next_request += length + 1;
  if (*next_request == 0) next_request = cycle;
  return (ssize_t)length;
}

ssize_t write(int descriptor, const void* bytes, size_t count) {
  return descriptor == client ? (ssize_t)count : syscall(SYS_write, descriptor, bytes, count);
}

ssize_t send(int descriptor, const void* bytes, size_t count, int flags) {
  (void)flags;
  return write(descriptor, bytes, count);
}
