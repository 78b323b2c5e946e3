// Applies the socket and epoll calls that a seed chooses, and prints each result.
#include <sys/ioctl.h>

#include "support.h"

enum { kSlots = 6, kCalls = 400, kFirstDescriptor = 100 };

static uint64_t seed;
static int listener;
static int epoll;

static int below(int limit) {
  seed = seed * 6364136223846793005U + 1442695040888963407U;
  return (int)((seed >> 33) % limit);
}

// Whatever was in the slot is closed.
static void place(int socket, int slot) {
  if (socket < 0) return;
  setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
  dup2(socket, slot);
  close(socket);
}

static void open_connection(int slot) {
  const Name name = name_of(listener);
  const int client = socket(name.any.sa_family, SOCK_STREAM | SOCK_NONBLOCK, 0);
  SHOW(connect(client, &name.any, name.size));
  await(listener, POLLIN);
  place(client, slot);
  place(accept4(listener, NULL, NULL, SOCK_NONBLOCK), kFirstDescriptor + below(kSlots));
}

static uint32_t some_events(void) {
  const uint32_t choices[] = {EPOLLIN, EPOLLOUT, EPOLLRDHUP, EPOLLET, EPOLLONESHOT};
  uint32_t events = 0;
  for (int index = 0; index < 5; ++index) events |= below(2) ? choices[index] : 0;
  return events;
}

// In the order of the slots: that of the events depends on which end Linux tells first.
static void show_events(void) {
  struct epoll_event events[kSlots];
  const long count = SHOW(epoll_wait(epoll, events, kSlots, 0));
  for (int slot = kFirstDescriptor; slot < kFirstDescriptor + kSlots; ++slot) {
    for (long index = 0; index < count; ++index) {
      if (events[index].data.fd == slot) printf("  %d: %#x\n", slot, events[index].events);
    }
  }
}

static void make_call(int slot) {
  char bytes[64] = "";
  int count = 0;
  Name name = {.size = sizeof name.local};
  switch (below(20)) {
    case 0:
    case 1: open_connection(slot); break;
    case 2: SHOW(close(slot)); break;
    case 3: SHOW(shutdown(slot, below(3))); break;
    case 4:
    case 5:
    case 6: SHOW(send(slot, bytes, below(20), MSG_NOSIGNAL)); break;
    case 7:
    case 8: SHOW(read(slot, bytes, below(30))); break;
    case 9: SHOW(recv(slot, bytes, 1 + below(30), MSG_PEEK)); break;
    case 10: SHOW(ready_events(slot)); break;
    case 11: SHOW(watch(epoll, EPOLL_CTL_ADD, slot, some_events())); break;
    case 12:
      SHOW(watch(epoll, below(3) ? EPOLL_CTL_MOD : EPOLL_CTL_DEL, slot, some_events()));
      break;
    case 13: SHOW(get_option(slot, SOL_SOCKET, SO_ERROR)); break;
    case 14: SHOW(getpeername(slot, &name.any, &name.size)); break;
    case 15: SHOW(ioctl(slot, FIONREAD, &count) == 0 ? count : -1); break;
    case 16:
      SHOW(setsockopt(slot, SOL_SOCKET, SO_LINGER, &(struct linger){below(2), 0},
                      sizeof(struct linger)));
      break;
    default: show_events();
  }
}

int main(int count, char** arguments) {
  CHECK(count == 4);
  listener = listening_at(strcmp(arguments[1], "unix") == 0 ? unix_name("socket")
                                                            : ip_name(arguments[1], 0));
  for (long run = strtol(arguments[2], NULL, 10); run < strtol(arguments[3], NULL, 10); ++run) {
    seed = run;
    epoll = epoll_create1(0);
    for (int call = 0; call < kCalls; ++call) {
      const int slot = kFirstDescriptor + below(kSlots);
      printf("seed %ld, call %d, on %d: ", run, call, slot);
      make_call(slot);
    }
    close(epoll);
    close_range(kFirstDescriptor, kFirstDescriptor + kSlots, 0);
  }
}
