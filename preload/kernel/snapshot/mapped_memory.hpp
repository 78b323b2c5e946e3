// The memory that a fork does not copy: shared mappings, and what the program has asked it to leave
// out. A copy of a snapshot gets both.
#pragma once

#include "kernel/base/byte_queue.hpp"
#include "kernel/base/vector.hpp"

namespace met::kernel {

class MappedMemory {
 public:
  // Notes that of the current process, or rules the snapshot out.
  MappedMemory();

  // In the snapshot.
  void let_forks_copy_all() const;
  // In the copy, before it takes its locks. It ends the process if Linux refuses.
  void map_again() const;

 private:
  struct Range {
    uint64_t start;
    uint64_t end;
  };
  struct MappedFile : Range {
    uint64_t offset;
    int protection;
    // In `paths_`, with a zero byte.
    size_t path;
  };

  void note_advice();

  Vector<MappedFile> files_;
  ByteQueue paths_;
  // MADV_DONTFORK and MADV_WIPEONFORK.
  Vector<Range> left_out_;
  Vector<Range> wiped_;
};

}  // namespace met::kernel
