#include "kernel/files/status.hpp"

#include <fcntl.h>

#include "kernel/faults/incidents.hpp"
#include "kernel/files/file_records.hpp"

namespace met::kernel {
namespace {

// Every disk has this size, and half of it is free.
constexpr uint64_t kDiskBytes = uint64_t{2} << 40U;
constexpr uint64_t kDiskInodes = uint64_t{1} << 27U;

timespec from_timestamp(const statx_timestamp& time) { return {time.tv_sec, time.tv_nsec}; }

}  // namespace

long sys_fstatat(int folder, const char* path, struct stat* answer, int flags) {
  RealStatus status(folder, path, flags | AT_NO_AUTOMOUNT);
  if (status.error != 0) return status.error;
  if (answer == nullptr) return -EFAULT;
  apply_record(status);
  *answer = {.st_dev = status.device(),
             .st_ino = status.stx_ino,
             .st_nlink = status.stx_nlink,
             .st_mode = status.stx_mode,
             .st_uid = status.stx_uid,
             .st_gid = status.stx_gid,
             .st_rdev = status.device_type(),
             .st_size = static_cast<off_t>(status.stx_size),
             .st_blksize = status.stx_blksize,
             .st_blocks = static_cast<blkcnt_t>(status.stx_blocks),
             .st_atim = from_timestamp(status.stx_atime),
             .st_mtim = from_timestamp(status.stx_mtime),
             .st_ctim = from_timestamp(status.stx_ctime)};
  return 0;
}

// Linux too may give more than the mask asks for.
long sys_statx(int folder, const char* path, int flags, unsigned mask, struct statx* answer) {
  if ((mask & STATX__RESERVED) != 0) return -EINVAL;
  RealStatus status(folder, path, flags, mask);
  if (status.error != 0) return status.error;
  if (answer == nullptr) return -EFAULT;
  apply_record(status);
  *answer = static_cast<const Statx&>(status);
  return 0;
}

long sys_statfs(const Call& call) {
  if (const long error = real(call)) return error;
  struct statfs& disk = *static_cast<struct statfs*>(call.arguments[1]);
  if (disk.f_blocks == 0 || disk.f_frsize == 0) return 0;
  disk.f_blocks = kDiskBytes / disk.f_frsize;
  disk.f_bfree = disk.f_bavail = faults().disk.is_full ? 0 : disk.f_blocks / 2;
  disk.f_files = kDiskInodes;
  disk.f_ffree = kDiskInodes / 2;
  return 0;
}

}  // namespace met::kernel
