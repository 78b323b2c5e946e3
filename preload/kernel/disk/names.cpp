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
  if (!file.is_inside()) {
    if (has_name) tell_outside(file);
    return result;
  }
  if (has_name) {
    show_disk({DiskRecord::Kind::kCreate}, file.name());
  } else if (struct stat status = {}; real(SYS_fstat, descriptor, &status) == 0) {
    show_open_file({.kind = DiskRecord::Kind::kUnnamed, .inode = status.st_ino}, descriptor);
  }
  return result;
}

// So that a file whose removal is lost comes back as it was.
void tell_status(const struct stat& status) {
  tell_disk({.kind = DiskRecord::Kind::kStatus, .inode = status.st_ino},
            {reinterpret_cast<const char*>(&status), sizeof status});
}

long serve_outside(const Call& call, const FolderPath& path) {
  const long result = serve_call(call);
  if (result >= 0) tell_outside(path);
  return result;
}

void tell_rename(const FolderPath& from, const FolderPath& to, bool exchanges) {
  using enum DiskRecord::Kind;
  if (from.is_inside() && to.is_inside()) {
    ByteQueue names;
    names.append(from.name());
    *names.extend(1) = '\0';
    names.append(to.name());
    return show_disk({exchanges ? kExchange : kRename}, {names.front(), names.size()});
  }
  forget_places();
  const FolderPath& inside = to.is_inside() ? to : from;
  show_disk({to.is_inside() || exchanges ? kMoveIn : kRemove}, inside.name());
}

long open_followed(const Call& call, int folder, const char* path, int flags) {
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
    return file.is_inside() ? follow_emptying(call, file, status.st_ino)
                            : serve_outside(call, file);
  }
  if ((flags & O_CREAT) == 0) return serve_call(call);
  const FolderPath entry(FolderPath::Entry{folder, path});
  const auto create = [&] { return create_by_opening(call, true); };
  if (!entry.is_inside()) return create();
  return change_disk(call, channel::kCreateCall, true, known_name(entry.name()), create);
}

}  // namespace

long follow_open(const Call& call, int folder, const char* path, int flags) {
  const long result = open_followed(call, folder, path, flags);
  if (result >= 0) note_opened(result);
  return result;
}

long follow_link(const Call& call, const Renaming& linking) {
  const bool is_of_descriptor = (linking.flags & AT_EMPTY_PATH) != 0;
  const bool is_inside =
      is_of_descriptor
          ? FolderPath(FolderPath::Open{linking.from_folder}).is_inside()
          : FolderPath(FolderPath::Target{linking.from_folder, linking.from}).is_inside();
  if (!is_inside) forget_places();
  return follow_creation(call, linking.to_folder, linking.to,
                         is_inside ? DiskRecord::Kind::kLink : DiskRecord::Kind::kMoveIn);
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
    if (result != 0) return result;
    tell_status(status);
    tell_disk({DiskRecord::Kind::kRemove}, entry.name());
    return result;
  });
}

long follow_rename(const Call& call, const Renaming& renaming) {
  const FolderPath from(FolderPath::Entry{renaming.from_folder, renaming.from});
  const FolderPath to(FolderPath::Entry{renaming.to_folder, renaming.to});
  if (!from.is_inside() && !to.is_inside()) return serve_outside(call, to);
  const std::string_view name = (from.is_inside() ? from : to).name();
  return change_disk(call, channel::kRenameCall, false, known_name(name), [&] {
    struct stat replaced = {};
    if (to.is_inside() && real(SYS_newfstatat, renaming.to_folder, renaming.to, &replaced,
                               AT_SYMLINK_NOFOLLOW) == 0) {
      tell_status(replaced);
    }
    const long result = serve_call(call);
    if (result == 0) tell_rename(from, to, (renaming.flags & RENAME_EXCHANGE) != 0);
    return result;
  });
}

}  // namespace met::kernel
