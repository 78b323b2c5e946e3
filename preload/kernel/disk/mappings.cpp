// Shared mappings of files.
#include <fcntl.h>
#include <sys/mman.h>

#include "kernel/disk/disk_calls.hpp"
#include "kernel/disk/folder_path.hpp"
#include "kernel/files/memory_map.hpp"
#include "kernel/system_call.hpp"

namespace met::kernel {
namespace {

// Calls `visit(record, path)` for each part of the addresses that is a shared mapping of a file in
// the node's folder, until that gives an error. The record has the inode and the range in the file.
template <typename Visit>
long for_each_mapping(uint64_t start, uint64_t size, Visit visit) {
  MemoryMap map;
  if (!map.is_readable()) report_unfollowed("its process could not read its mappings in /proc");
  while (const auto mapping = map.next_shared()) {
    const uint64_t first = std::max(start, mapping->start);
    const uint64_t end = std::min(start + size, mapping->end);
    if (first >= end || !is_in_node_folder(mapping->path)) continue;
    DiskRecord record = {.offset = mapping->offset + (first - mapping->start),
                         .length = end - first};
    record.inode = mapping->inode;
    ByteQueue path;
    path.append(mapping->path);
    *path.extend(1) = '\0';
    // The list's inode is not that of stat on every file system, but its name may be gone.
    if (struct stat status = {}; real(SYS_stat, path.front(), &status) == 0)
      record.inode = status.st_ino;
    if (const long error = visit(record, mapping->path)) return error;
  }
  return 0;
}

void show_mapping(DiskRecord record, std::string_view path) {
  state().disk.has_writable_mappings = true;
  record.kind = DiskRecord::Kind::kMap;
  show_disk(record, path);
}

}  // namespace

long follow_mmap(const Call& call) {
  const int protection = call.arguments[2];
  const int flags = call.arguments[3];
  const int descriptor = call.arguments[4];
  const long result = serve_call(call);
  if (failed(result) || (flags & MAP_SHARED) == 0 || (flags & MAP_ANONYMOUS) != 0) return result;
  struct stat status = {};
  if ((protection & PROT_WRITE) == 0) {
    state().disk.has_read_only_mappings |= is_followed(descriptor, status);
  } else if (is_followed_for_writing(descriptor, status)) {
    state().disk.has_writable_mappings = true;
    show_open_file({.kind = DiskRecord::Kind::kMap, .inode = status.st_ino}, descriptor);
  }
  return result;
}

long follow_mprotect(const Call& call) {
  const int protection = call.arguments[2];
  const long result = serve_call(call);
  if (result != 0 || (protection & PROT_WRITE) == 0 || !state().disk.has_read_only_mappings) {
    return result;
  }
  return for_each_mapping(call.arguments[0], call.arguments[1],
                          [](const DiskRecord& record, std::string_view path) {
                            show_mapping(record, path);
                            return 0L;
                          });
}

long follow_msync(const Call& call) {
  const int flags = call.arguments[2];
  if ((flags & (MS_SYNC | MS_ASYNC)) != MS_SYNC) return serve_call(call);
  // Linux checks the rest, and then does nothing.
  if (const long error = real(SYS_msync, call.arguments[0], call.arguments[1], flags & ~MS_SYNC)) {
    return error;
  }
  return for_each_mapping(call.arguments[0], call.arguments[1],
                          [&](DiskRecord record, std::string_view path) {
                            // It may have been mapped while it lay outside.
                            show_mapping(record, path);
                            record.kind = DiskRecord::Kind::kSync;
                            return sync_followed(call, record, name_in_node_folder(path));
                          });
}

long follow_madvise(const Call& call) {
  const long result = serve_call(call);
  if (result != 0 || static_cast<int>(call.arguments[2]) != MADV_REMOVE) return result;
  return for_each_mapping(call.arguments[0], call.arguments[1],
                          [](DiskRecord record, std::string_view /*path*/) {
                            record.kind = DiskRecord::Kind::kZero;
                            tell_disk(record);
                            return 0L;
                          });
}

}  // namespace met::kernel
