// eventfd, with which runtimes wake their event loops.
#pragma once

#include "kernel/base/buffers.hpp"
#include "kernel/files/file.hpp"

namespace met::kernel {

struct EventFile : File {
  EventFile() : File(FileKind::kEvent) {}

  uint64_t count = 0;
  bool is_semaphore = false;
};

uint32_t event_readiness(const EventFile& file);
long read_event(EventFile& file, Buffers& buffers);
long write_event(EventFile& file, Buffers& buffers);
long sys_eventfd(unsigned count, int flags);

}  // namespace met::kernel
