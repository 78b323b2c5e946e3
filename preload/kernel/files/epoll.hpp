// epoll. Virtual files are watched here, and real ones by the stand-in, which is a real epoll.
#pragma once

#include <sys/epoll.h>

#include "kernel/base/list.hpp"
#include "kernel/files/file.hpp"

namespace met::kernel {

struct Epoll;

struct Watch {
  Epoll* epoll = nullptr;
  File* file = nullptr;
  int number = 0;
  uint32_t events = 0;
  uint64_t data = 0;
  Links<Watch> in_epoll;
  Links<Watch> in_triggered;
};

struct Epoll : File {
  Epoll() : File(FileKind::kEpoll) {}

  List<Watch, &Watch::in_epoll> watched;
  // Those that may be ready, in the order in which Linux would report them.
  List<Watch, &Watch::in_triggered> triggered;

  bool has_real = false;
  // The stand-in had nothing to report when State::real_changes was this.
  uint64_t real_quiet_at = 0;
  bool real_filled_buffer = false;
};

void trigger(Watch& watch, uint32_t events);
void remove_watch(Watch& watch);
// Of the virtual files alone.
uint32_t epoll_readiness(Epoll& epoll);
void close_epoll(Epoll& epoll);

long sys_epoll_create(int flags);
long sys_epoll_ctl(int epoll_number, int operation, int number, epoll_event* event);
long sys_epoll_wait(int epoll_number, epoll_event* events, int capacity, int64_t timeout_ns,
                    const uint64_t* mask);

}  // namespace met::kernel
