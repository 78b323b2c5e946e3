// The calls that change what a file holds.
#include <linux/falloc.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "kernel/disk/disk_calls.hpp"
#include "kernel/disk/folder_path.hpp"
#include "kernel/files/real_files.hpp"
#include "kernel/outputs.hpp"
#include "kernel/system_call.hpp"

namespace met::kernel {
namespace {

constexpr size_t kPieceBytes = size_t{64} * 1024;
static_assert(kPieceBytes + sizeof(DiskRecord) <= channel::kMaxPayloadBytes);
// FICLONE and FICLONERANGE. Their header clashes with libc's.
constexpr unsigned kCloneFile = 0x4004'9409;
constexpr unsigned kCloneRange = 0x4020'940d;

template <typename Change>
long change_open_file(const Call& call, int descriptor, bool needs_space, Change change) {
  const auto with_name = [=](auto use) { use(FolderPath(FolderPath::Open{descriptor}).name()); };
  return change_disk(call, channel::kWriteCall, needs_space, with_name, change);
}

// Space can be reserved beyond a file's end.
bool outgrows(const struct stat& status, uint64_t end) {
  constexpr uint64_t kBlockBytes = 512;
  const auto size = static_cast<uint64_t>(status.st_size);
  const uint64_t reserved = status.st_blocks * kBlockBytes;
  // The rest of its last block does not count, as the size of that depends on the file system.
  return end > size && (end > reserved || reserved < size + status.st_blksize);
}

void tell_written(uint64_t inode, uint64_t offset, Buffers buffers, size_t size) {
  for (size_t done = 0; done < size; done += kPieceBytes) {
    const size_t piece = std::min(size - done, kPieceBytes);
    const DiskRecord record = {
        .kind = done == 0 ? DiskRecord::Kind::kWrite : DiskRecord::Kind::kMore,
        .inode = inode,
        .offset = offset + done};
    char* space = reserve_output(sizeof record + piece);
    std::memcpy(space, &record, sizeof record);
    buffers.drain_to(space + sizeof record, piece);
    commit_output(Output::kDisk, 0, sizeof record + piece);
  }
}

// Gives the size that the file has now.
uint64_t tell_new_size(int descriptor, const struct stat& before) {
  struct stat after = before;
  real(SYS_fstat, descriptor, &after);
  const auto size = static_cast<uint64_t>(after.st_size);
  if (after.st_size != before.st_size) {
    tell_disk({.kind = DiskRecord::Kind::kResize, .inode = before.st_ino, .length = size});
  }
  return size;
}

// For a descriptor with O_SYNC or O_DSYNC, whose write has given `result`.
long sync_written(const Call& call, int descriptor, DiskRecord range, long result) {
  range.kind = DiskRecord::Kind::kSync;
  range.length = static_cast<uint64_t>(result);
  const long error =
      sync_followed(call, range, FolderPath(FolderPath::Open{descriptor}).name(), descriptor);
  return error != 0 ? error : result;
}

}  // namespace

long follow_write(const Call& call) {
  const int descriptor = call.arguments[0];
  struct stat status = {};
  if (!is_followed_for_writing(descriptor, status)) return serve_call(call);
  const long flags = real(SYS_fcntl, descriptor, F_GETFL);
  const long own_flags = call.number == SYS_pwritev2 ? call.arguments[5].value : 0;
  long offset =
      call.number == SYS_write || call.number == SYS_writev ? -1 : call.arguments[3].value;
  if ((flags & O_APPEND) != 0 || (own_flags & RWF_APPEND) != 0) offset = status.st_size;
  if (offset < 0) offset = real(SYS_lseek, descriptor, 0, SEEK_CUR);

  iovec single;
  // Only where it must be, as Linux has not yet checked the pointers.
  const bool needs_size = faults().disk.is_full || state().disk.has_writable_mappings;
  const size_t size = needs_size ? buffers_of(call, single).remaining() : 0;
  const long result =
      change_open_file(call, descriptor, size != 0 && outgrows(status, offset + size), [&] {
        if (size != 0 && state().disk.has_writable_mappings) {
          show_disk({DiskRecord::Kind::kWriteStart, 0, status.st_ino, static_cast<uint64_t>(offset),
                     size});
        }
        const long written = serve_call(call);
        if (written > 0) tell_written(status.st_ino, offset, buffers_of(call, single), written);
        return written;
      });
  const bool syncs = (flags & O_DSYNC) != 0 || (own_flags & (RWF_DSYNC | RWF_SYNC)) != 0;
  if (result <= 0 || !syncs) return result;
  return sync_written(call, descriptor,
                      {.inode = status.st_ino, .offset = static_cast<uint64_t>(offset)}, result);
}

long follow_copy(const Call& call, int destination, const off_t* position) {
  struct stat status = {};
  if (!is_followed_for_writing(destination, status)) return serve_call(call);
  const bool syncs = (real(SYS_fcntl, destination, F_GETFL) & O_DSYNC) != 0;
  DiskRecord record = {.kind = DiskRecord::Kind::kCopy, .inode = status.st_ino};
  const long result = change_open_file(call, destination, true, [&] {
    const long copied = serve_call(call);
    if (copied <= 0) return copied;
    const long end = position != nullptr ? *position : real(SYS_lseek, destination, 0, SEEK_CUR);
    record.offset = static_cast<uint64_t>(end - copied);
    record.length = static_cast<uint64_t>(copied);
    show_open_file(record, destination);
    return copied;
  });
  return result > 0 && syncs ? sync_written(call, destination, record, result) : result;
}

long follow_clone(const Call& call) {
  const int descriptor = call.arguments[0];
  const unsigned request = call.arguments[1];
  struct stat status = {};
  if ((request != kCloneFile && request != kCloneRange) ||
      !is_followed_for_writing(descriptor, status)) {
    return serve_call(call);
  }
  // As on ext4. Programs then copy, and their steps do not depend on the real file system.
  return -EOPNOTSUPP;
}

long follow_ftruncate(const Call& call) {
  const int descriptor = call.arguments[0];
  struct stat status = {};
  if (!is_followed_for_writing(descriptor, status)) return serve_call(call);
  return change_open_file(call, descriptor, false, [&] {
    const long result = serve_call(call);
    tell_new_size(descriptor, status);
    return result;
  });
}

long follow_truncate(const Call& call) {
  const char* path = call.arguments[0];
  const FolderPath file(FolderPath::Target{AT_FDCWD, path});
  struct stat status = {};
  if (real(SYS_stat, path, &status) != 0) return serve_call(call);
  if (!file.is_inside()) {
    tell_outside(file);
    return serve_call(call);
  }
  return change_disk(call, channel::kWriteCall, false, known_name(file.name()), [&] {
    const long result = serve_call(call);
    if (result == 0 && call.arguments[1].value != status.st_size) {
      tell_disk(
          {.kind = DiskRecord::Kind::kResize, .inode = status.st_ino, .length = call.arguments[1]});
    }
    return result;
  });
}

long follow_fallocate(const Call& call) {
  const int descriptor = call.arguments[0];
  const int mode = call.arguments[1];
  const uint64_t offset = call.arguments[2];
  const uint64_t length = call.arguments[3];
  struct stat status = {};
  if (!is_followed_for_writing(descriptor, status)) return serve_call(call);
  const auto old_size = static_cast<uint64_t>(status.st_size);
  const bool grows =
      (mode & (FALLOC_FL_PUNCH_HOLE | FALLOC_FL_COLLAPSE_RANGE)) == 0 && offset + length > old_size;
  return change_open_file(call, descriptor, grows, [&] {
    if (const long error = serve_call(call)) return error;
    const uint64_t size = tell_new_size(descriptor, status);
    if ((mode & (FALLOC_FL_COLLAPSE_RANGE | FALLOC_FL_INSERT_RANGE)) != 0) {
      show_open_file({DiskRecord::Kind::kCopy, 0, status.st_ino, offset, size - offset},
                     descriptor);
      // ext4 writes the file out first, and then moves its blocks and sets its size as one.
      show_disk({.kind = DiskRecord::Kind::kSync, .inode = status.st_ino});
    } else if ((mode & (FALLOC_FL_PUNCH_HOLE | FALLOC_FL_ZERO_RANGE)) != 0 && offset < old_size) {
      tell_disk(
          {DiskRecord::Kind::kZero, 0, status.st_ino, offset, std::min(length, old_size - offset)});
    }
    return 0L;
  });
}

}  // namespace met::kernel
