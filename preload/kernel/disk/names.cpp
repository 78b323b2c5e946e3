// The calls that change what a folder holds.
#include <cstdio>

#include "kernel/disk/disk_calls.hpp"
#include "kernel/disk/folder_path.hpp"
#include "kernel/files/descriptors.hpp"
#include "kernel/system_call.hpp"

namespace met::kernel {
namespace {

long follow_emptying(const Call& call, const FolderPath& file, uint64_t inode) {
  return change_disk(call, channel::kWriteCall, false, known_name(file.name()), [&] {
    const long result = serve_call(call);
    if (result >= 0) tell_disk({.kind = DiskRecord::Kind::kResize, .inode = inode});
    return result;
  });
}

// Its name is asked of Linux, as a symbolic link may have led elsewhere.
long create_by_opening(const Call& call, bool has_name) {
  const long result = serve_call(call);
  if (result < 0) return result;
  const auto descriptor = static_cast<int>(result);
  const FolderPath file(FolderPath::Open{descriptor});
  if (!file.is_inside()) return result;
  if (has_name) {
    show_disk({DiskRecord::Kind::kCreate}, file.name());
  } else if (struct stat status = {}; real(SYS_fstat, descriptor, &status) == 0) {
    show_open_file({.kind = DiskRecord::Kind::kUnnamed, .inode = status.st_ino}, descriptor);
  }
  return result;
}

void tell_rename(const FolderPath& from, const FolderPath& to, bool exchanges) {
  using enum DiskRecord::Kind;
  if (from.is_inside() && to.is_inside()) {
    ByteQueue names;
    for (const std::string_view part : {from.name(), std::string_view("", 1), to.name()}) {
      std::copy(part.begin(), part.end(), names.extend(part.size()));
    }
    return show_disk({exchanges ? kExchange : kRename}, {names.front(), names.size()});
  }
  forget_places();
  const FolderPath& inside = to.is_inside() ? to : from;
  show_disk({to.is_inside() || exchanges ? kLink : kRemove}, inside.name());
}

}  // namespace

long follow_open(const Call& call, int folder, const char* path, int flags) {
  const bool is_unnamed = (flags & O_TMPFILE) == O_TMPFILE;
  if ((flags & O_PATH) != 0 || (!is_unnamed && (flags & (O_CREAT | O_TRUNC)) == 0)) {
    return serve_call(call);
  }
  if (is_unnamed) return create_by_opening(call, false);
  struct stat status = {};
  if (real(SYS_newfstatat, folder, path, &status, 0) == 0) {
    if ((flags & O_TRUNC) == 0 || !S_ISREG(status.st_mode) || status.st_size == 0) {
      return serve_call(call);
    }
    const FolderPath file(FolderPath::Target{folder, path});
    return file.is_inside() ? follow_emptying(call, file, status.st_ino) : serve_call(call);
  }
  if ((flags & O_CREAT) == 0) return serve_call(call);
  const FolderPath entry(FolderPath::Entry{folder, path});
  const auto create = [&] { return create_by_opening(call, true); };
  if (!entry.is_inside()) return create();
  return change_disk(call, channel::kCreateCall, true, known_name(entry.name()), create);
}

long follow_creation(const Call& call, int folder, const char* path, DiskRecord::Kind kind) {
  const FolderPath entry(FolderPath::Entry{folder, path});
  struct stat status = {};
  // Programs make sure of a folder by trying to make it, which is no change.
  if (!entry.is_inside() || real(SYS_newfstatat, folder, path, &status, AT_SYMLINK_NOFOLLOW) == 0) {
    return serve_call(call);
  }
  return change_disk(call, channel::kCreateCall, true, known_name(entry.name()), [&] {
    const long result = serve_call(call);
    if (result == 0) show_disk({kind}, entry.name());
    return result;
  });
}

long follow_removal(const Call& call, int folder, const char* path) {
  const FolderPath entry(FolderPath::Entry{folder, path});
  struct stat status = {};
  if (!entry.is_inside() || real(SYS_newfstatat, folder, path, &status, AT_SYMLINK_NOFOLLOW) != 0) {
    return serve_call(call);
  }
  return change_disk(call, channel::kRemoveCall, false, known_name(entry.name()), [&] {
    const long result = serve_call(call);
    if (result == 0) tell_disk({DiskRecord::Kind::kRemove}, entry.name());
    return result;
  });
}

long follow_rename(const Call& call, const Renaming& renaming) {
  const FolderPath from(FolderPath::Entry{renaming.from_folder, renaming.from});
  const FolderPath to(FolderPath::Entry{renaming.to_folder, renaming.to});
  if (!from.is_inside() && !to.is_inside()) return serve_call(call);
  const std::string_view name = (from.is_inside() ? from : to).name();
  return change_disk(call, channel::kRenameCall, false, known_name(name), [&] {
    const long result = serve_call(call);
    if (result == 0) tell_rename(from, to, (renaming.flags & RENAME_EXCHANGE) != 0);
    return result;
  });
}

}  // namespace met::kernel
