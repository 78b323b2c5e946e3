// poll and select, over virtual and real descriptors together.
#pragma once

#include <poll.h>
#include <sys/time.h>

#include <cstddef>
#include <cstdint>
#include <ctime>

namespace met::kernel {

long sys_poll(pollfd* entries, size_t count, int timeout_ms);
long sys_ppoll(pollfd* entries, size_t count, timespec* timeout, const uint64_t* mask);

// The sets for reading, writing and exceptions. Each may be null.
struct SelectSets {
  uint64_t* bits[3];
};

struct SelectMask {
  const uint64_t* set;
  size_t set_bytes;
};

long sys_select(int count, SelectSets sets, timeval* timeout);
long sys_pselect(int count, SelectSets sets, timespec* timeout, const SelectMask* mask);

}  // namespace met::kernel
