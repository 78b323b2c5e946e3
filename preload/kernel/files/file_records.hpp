// The inode numbers and times that a node sees. Linux's own differ from run to run for every file
// that is made or changed during one, so each such file has a record. Real files stay as they are.
//
// A file that is older than the run shows what Linux has, until the node changes it. No file's
// time of access moves when it is read, as under `noatime`.
#pragma once

#include <sys/stat.h>

#include "channel/lasting.hpp"

namespace met::kernel {

using channel::FileRecord;

using Statx = struct statx;

// What Linux says of a file. With AT_EMPTY_PATH, an empty path is the descriptor `folder` itself.
struct RealStatus : Statx {
  RealStatus(int folder, const char* path, int flags, unsigned more_fields = 0);

  [[nodiscard]] bool is(unsigned type) const { return error == 0 && (stx_mode & S_IFMT) == type; }
  [[nodiscard]] uint64_t device() const { return device_number(stx_dev_major, stx_dev_minor); }
  [[nodiscard]] uint64_t device_type() const {
    return device_number(stx_rdev_major, stx_rdev_minor);
  }

  // As in struct stat.
  static constexpr uint64_t device_number(uint64_t high, uint64_t low) {
    return (low & 0xffU) | (high << 8U) | ((low & ~uint64_t{0xff}) << 12U);
  }

  long error;
};

bool is_in_proc(const RealStatus& status);
// Whether it has changed during the run, and this node has not made it.
bool may_differ_between_runs(const RealStatus& status);
bool has_changed_in_run(const RealStatus& status);

// For a file that is about to be changed. It stays valid while the file exists.
FileRecord& record_of(const RealStatus& status);
// For one that the node has just made.
void record_new_file(int folder, const char* path);

// For a copy of a snapshot. The descriptor is a new pipe or socket, in place of that one.
void move_unnamed_record(uint64_t device, uint64_t inode, int descriptor);
// The controller has moved the others.
void forget_record_index();

// Puts in the inode number and the times that the node sees.
void apply_record(RealStatus& status);
// 0 if there is no such file.
uint64_t inode_number_of(int folder, const char* path, int flags);

}  // namespace met::kernel
