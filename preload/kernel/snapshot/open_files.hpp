// A fork shares its open files with its parent. A copy of a snapshot gets its own instead: new
// pipes and stand-ins, and the files of its own folder, which lies where the snapshot's once did.
#pragma once

#include "kernel/base/byte_queue.hpp"
#include "kernel/base/vector.hpp"

namespace met::kernel {

class OpenFiles {
 public:
  // Notes those of the current process, or rules the snapshot out.
  OpenFiles();

  // In the copy. It ends the process if Linux refuses.
  void open_again() const;

 private:
  enum class Kind : uint8_t { kShared, kFile, kPipe, kSocketPair, kSocket, kEpoll };
  struct Entry {
    int number;
    Kind kind;
    // The first entry of the same open file, or of the same pipe or pair, and which end this is.
    size_t first;
    int end;
    int flags;
    bool closes_on_exec;
    uint64_t device;
    uint64_t inode;
    // Of a file its offset, and of a pipe its size.
    long position;
    // In `texts_`, each with a zero byte: its real path, and Linux's fdinfo.
    size_t path;
    size_t details;
    // There too: what a pipe holds.
    size_t unread;
    size_t unread_bytes;
  };

  void add(int number);
  void classify_real(Entry& entry, unsigned type);
  void take_unread_bytes(Entry& entry);
  void pair_up(Entry& entry);
  void open_group(size_t first) const;
  [[nodiscard]] const char* text_at(size_t offset) const { return texts_.front() + offset; }

  Vector<Entry> entries_;
  ByteQueue texts_;
  size_t current_folder_ = 0;
};

}  // namespace met::kernel
