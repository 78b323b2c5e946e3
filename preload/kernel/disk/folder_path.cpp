#include "kernel/disk/folder_path.hpp"

#include "kernel/disk/records.hpp"
#include "kernel/files/descriptors.hpp"
#include "kernel/files/paths.hpp"
#include "kernel/files/real_files.hpp"
#include "kernel/outputs.hpp"

namespace met::kernel {
namespace {

// Null for a descriptor that is no file or folder.
Descriptor* placed_descriptor(int number, struct stat& status) {
  if (role_of(number) != Role::kPlain || real(SYS_fstat, number, &status) != 0) return nullptr;
  if (!S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode)) return nullptr;
  Descriptor& descriptor = current_process().descriptors[number];
  if (descriptor.placed_at != state().disk.crossings) {
    descriptor.placed_at = state().disk.crossings;
    descriptor.place =
        FolderPath(FolderPath::Open{number}).is_inside() ? Place::kInside : Place::kOutside;
  }
  return &descriptor;
}

}  // namespace

FolderPath::FolderPath(Entry entry) {
  // Linux refuses a path that cannot be read, and reading it here would crash.
  struct stat status = {};
  const long error = real(SYS_newfstatat, entry.folder, entry.path, &status, AT_SYMLINK_NOFOLLOW);
  if (error != 0 && error != -ENOENT) return;
  std::string_view name = entry.path;
  while (name.ends_with('/')) name.remove_suffix(1);
  name.remove_prefix(name.rfind('/') + 1);
  ByteQueue parent;
  resolve(entry.folder, parent_of(entry.path, parent));
  if (bytes_.empty()) return;
  if (!whole().ends_with('/')) bytes_.append("/");
  bytes_.append(name);
}

void FolderPath::read_link_of(int descriptor) {
  if (!append_path_of(descriptor, bytes_))
    report_unfollowed("its process cannot read /proc, or the path is too long");
}

void FolderPath::resolve(int folder, const char* path) {
  const long file = real(SYS_openat, folder, path, O_PATH | O_CLOEXEC);
  if (file == -EMFILE || file == -ENFILE) report_unfollowed("its process had no descriptor free");
  if (file < 0) return;
  read_link_of(static_cast<int>(file));
  real(SYS_close, file);
}

bool FolderPath::is_inside() const { return is_in_node_folder(whole()); }

std::string_view FolderPath::name() const { return name_in_node_folder(whole()); }

std::string_view name_in_node_folder(std::string_view path) {
  take_prefix(path, state().disk.folder);
  return take_prefix(path, "/") ? path : ".";
}

void report_unfollowed(std::string_view reason) {
  report_unsupported(Text<>() << "a call on a file could not be followed, as " << reason
                              << ". What a power loss leaves of that file may be wrong");
}

void tell_outside(const FolderPath& path) {
  const std::string_view whole = path.whole();
  if (!whole.empty() && !whole.starts_with("/dev/") && !whole.starts_with("/proc/") &&
      !whole.starts_with("/sys/")) {
    tell_disk({DiskRecord::Kind::kOutside}, whole);
  }
}

void learn_node_folder() {
  state().disk.folder << FolderPath(FolderPath::Target{AT_FDCWD, "."}).whole();
}

bool is_in_node_folder(std::string_view path) {
  return !path.empty() && take_prefix(path, state().disk.folder) &&
         (path.empty() || path.starts_with('/'));
}

bool is_followed(int descriptor, struct stat& status) {
  const Descriptor* known = placed_descriptor(descriptor, status);
  return known != nullptr && known->place == Place::kInside;
}

bool is_followed_for_writing(int descriptor, struct stat& status) {
  Descriptor* known = placed_descriptor(descriptor, status);
  if (known == nullptr || !S_ISREG(status.st_mode)) return false;
  if (known->place != Place::kOutside) return known->place == Place::kInside;
  known->place = Place::kToldOutside;
  const bool is_writable = (real(SYS_fcntl, descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY;
  if (is_writable && status.st_nlink != 0 && !is_standard_stream(status)) {
    tell_outside(FolderPath(FolderPath::Open{descriptor}));
  }
  return false;
}

void forget_places() { ++state().disk.crossings; }

}  // namespace met::kernel
