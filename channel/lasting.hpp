// What a node's virtual kernel knows of things that outlast a crash. The controller copies it into
// the segment of the node's next life.
#pragma once

#include <sys/stat.h>
#include <algorithm>
#include <cstdint>

namespace met::channel {

// The inode number and the times that a node sees of one real file. Times are of its calendar.
struct FileRecord {
  // These three are real. The last tells it from a later file that gets the same inode.
  uint64_t device;
  uint64_t inode;
  int64_t real_birth_ns;
  // As last seen, to tell when others change the file. 0 if the node has changed it since.
  int64_t real_modify_ns;
  uint64_t number;
  int64_t birth_ns;
  int64_t access_ns;
  int64_t modify_ns;
  int64_t change_ns;
  bool is_made_here;
  // Writing through a mapping moves the real times at moments that do not repeat.
  bool may_be_mapped;
};

inline int64_t ns_of(const statx_timestamp& time) {
  return time.tv_sec * 1'000'000'000 + time.tv_nsec;
}

// 0 where the file system does not keep it.
inline int64_t birth_of(const struct statx& status) {
  return (status.stx_mask & STATX_BTIME) != 0 ? ns_of(status.stx_btime) : 0;
}

// A System V object or a POSIX message queue.
struct SharedObject {
  enum class Kind : uint8_t { kRemoved, kMemory, kSemaphores, kQueue, kPosixQueue };
  Kind kind;
  // These two are real. A POSIX queue's name is made from the key.
  int32_t key;
  int32_t id;
  int32_t shown_key;
  int32_t shown_id;
};

inline constexpr uint32_t kMostFileRecords = 1U << 18U;
inline constexpr uint32_t kMostSharedObjects = 4096;

struct Lasting {
  struct Counts {
    // The calendar as the node first started.
    int64_t first_start_ns;
    uint32_t files;
    // Inode numbers given out: to files that the node has made, and to those that it has found.
    uint32_t files_made;
    uint32_t files_found;
    uint32_t objects;
    uint32_t objects_made;
  } counts;
  SharedObject objects[kMostSharedObjects];
  FileRecord files[kMostFileRecords];
};

// It touches only the pages that are in use. A node may have written over `from`.
inline void copy(const Lasting& from, Lasting& to) {
  to.counts = from.counts;
  std::copy_n(from.objects, std::min(to.counts.objects, kMostSharedObjects), to.objects);
  std::copy_n(from.files, std::min(to.counts.files, kMostFileRecords), to.files);
}

}  // namespace met::channel
