// The shared mappings of the current process. Linux keeps the list of them, which follows munmap,
// mremap and fork.
#pragma once

#include <optional>
#include <string_view>

#include "kernel/base/byte_queue.hpp"

namespace met::kernel {

struct SharedMapping {
  uint64_t start = 0;
  uint64_t end = 0;
  // Of `start` in the file. Anonymous memory and System V segments are files here too.
  uint64_t offset = 0;
  uint64_t device = 0;
  uint64_t inode = 0;
  // As for mmap.
  int protection = 0;
  // It lives as long as the MemoryMap.
  std::string_view path;
};

class MemoryMap {
 public:
  MemoryMap();

  // It is not under a new root that has no /proc.
  [[nodiscard]] bool is_readable() const { return is_readable_; }
  // In the order of their addresses.
  std::optional<SharedMapping> next_shared();

 private:
  ByteQueue list_;
  std::string_view rest_;
  bool is_readable_;
};

}  // namespace met::kernel
