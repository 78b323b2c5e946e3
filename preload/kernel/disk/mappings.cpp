// Shared mappings of files. Linux keeps the list of them, which follows munmap, mremap and fork.
#include <fcntl.h>
#include <sys/mman.h>

#include "kernel/disk/disk_calls.hpp"
#include "kernel/disk/folder_path.hpp"
#include "kernel/files/real_files.hpp"
#include "kernel/system_call.hpp"

namespace met::kernel {
namespace {

std::string_view take_field(std::string_view& text, char separator) {
  const std::string_view field(text.begin(), std::find(text.begin(), text.end(), separator));
  text.remove_prefix(std::min(field.size() + 1, text.size()));
  return field;
}

uint64_t from_hex(std::string_view digits) {
  uint64_t number = 0;
  for (const char digit : digits)
    number = number * 16 + (digit <= '9' ? digit - '0' : digit - 'a' + 10);
  return number;
}

// Calls `visit(record, path)` for each part of the addresses that is a shared mapping of a file in
// the node's folder, until that gives an error. The record has the inode and the range in the file.
template <typename Visit>
long for_each_mapping(uint64_t start, uint64_t size, Visit visit) {
  ByteQueue list;
  read_whole_file("/proc/thread-self/maps", list);
  for (std::string_view rest(list.front(), list.size()); !rest.empty();) {
    std::string_view line = take_field(rest, '\n');
    const uint64_t low = from_hex(take_field(line, '-'));
    const uint64_t first = std::max(start, low);
    const uint64_t end = std::min(start + size, from_hex(take_field(line, ' ')));
    if (!take_field(line, ' ').ends_with('s') || first >= end) continue;
    const uint64_t offset = from_hex(take_field(line, ' ')) + (first - low);
    line.remove_prefix(std::min(line.find('/'), line.size()));
    if (!is_in_node_folder(line)) continue;
    // The inode in the list is not that of stat on every file system.
    const_cast<char*>(line.data())[line.size()] = '\0';
    struct stat status = {};
    if (real(SYS_stat, line.data(), &status) != 0) continue;
    const DiskRecord record = {.inode = status.st_ino, .offset = offset, .length = end - first};
    if (const long error = visit(record, line.data())) return error;
  }
  return 0;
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
                          [](DiskRecord record, const char* path) {
                            state().disk.has_writable_mappings = true;
                            record.kind = DiskRecord::Kind::kMap;
                            show_disk(record, path);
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
  return for_each_mapping(
      call.arguments[0], call.arguments[1], [&](DiskRecord record, const char* path) {
        record.kind = DiskRecord::Kind::kSync;
        return sync_followed(call, record, FolderPath(FolderPath::Target{AT_FDCWD, path}).name());
      });
}

}  // namespace met::kernel
