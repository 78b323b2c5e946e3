// A layer above the table of calls, for a node whose disk is followed. It tells the controller of
// each change to the node's folder and of each sync, from which that knows what a power loss would
// leave. It also has the crash points, and the faults of the disk.
//
// With no fault, each call gives what it would give without this layer, and no other thread runs.
#pragma once

#include <fcntl.h>
#include <sys/stat.h>

#include "kernel/disk/records.hpp"

namespace met::kernel {

// Takes any call.
long follow_call(const Call& call);

// The rest are its parts. Each takes its calls on any file, and passes on those that it need not
// follow.

// write, writev, and those with a position.
long follow_write(const Call& call);
// `position` points to where the call writes, or is null for the descriptor's own.
long follow_copy(const Call& call, int destination, const off_t* position);
long follow_clone(const Call& call);
long follow_ftruncate(const Call& call);
long follow_truncate(const Call& call);
long follow_fallocate(const Call& call);

long follow_open(const Call& call, int folder, const char* path, int flags);
long follow_creation(const Call& call, int folder, const char* path,
                     DiskRecord::Kind kind = DiskRecord::Kind::kCreate);
long follow_removal(const Call& call, int folder, const char* path);
struct Renaming {
  int from_folder;
  const char* from;
  int to_folder;
  const char* to;
  unsigned flags;
};
long follow_rename(const Call& call, const Renaming& renaming);
long follow_link(const Call& call, const Renaming& linking);

// fsync, fdatasync, syncfs and sync.
long follow_sync(const Call& call);
// Of what the record names, as a part of that call. Gives 0 or EIO. The descriptor may be -1.
long sync_followed(const Call& call, DiskRecord record, std::string_view name, int descriptor = -1);
// A descriptor is not told of syncs that failed before it was opened.
void note_opened(long descriptor);

long follow_mmap(const Call& call);
long follow_mprotect(const Call& call);
long follow_msync(const Call& call);
long follow_madvise(const Call& call);

}  // namespace met::kernel
