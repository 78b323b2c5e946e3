#include "kernel/files/event_file.hpp"

#include <sys/eventfd.h>

#include "kernel/files/descriptors.hpp"

namespace met::kernel {
namespace {

constexpr uint64_t kLargestCount = UINT64_MAX - 1;

}  // namespace

uint32_t event_readiness(const EventFile& file) {
  return (file.count != 0 ? POLLIN : 0) | (file.count < kLargestCount ? POLLOUT : 0);
}

long read_event(EventFile& file, Buffers& buffers) {
  if (buffers.remaining() < sizeof file.count) return -EINVAL;
  while (file.count == 0) {
    if (const long error = await_change(file, file.nonblocking)) return error;
  }
  const uint64_t taken = file.is_semaphore ? 1 : file.count;
  file.count -= taken;
  buffers.fill_from(&taken, sizeof taken);
  notify(file, POLLOUT);
  return sizeof taken;
}

long write_event(EventFile& file, Buffers& buffers) {
  uint64_t added = 0;
  if (buffers.remaining() < sizeof added) return -EINVAL;
  buffers.drain_to(&added, sizeof added);
  if (added > kLargestCount) return -EINVAL;
  while (added > kLargestCount - file.count) {
    if (const long error = await_change(file, file.nonblocking)) return error;
  }
  file.count += added;
  notify(file, POLLIN);
  return sizeof added;
}

long sys_eventfd(unsigned count, int flags) {
  const long number = real(SYS_eventfd2, 0, flags);
  if (number < 0) return number;
  auto& file = open_file<EventFile>(number, flags);
  file.count = count;
  file.is_semaphore = (flags & EFD_SEMAPHORE) != 0;
  return number;
}

}  // namespace met::kernel
