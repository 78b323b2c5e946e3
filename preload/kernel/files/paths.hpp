// Three kinds of path mean something else to a node than to Linux:
// - The scratch folder has one name in every run.
// - /proc has virtual ids, and `exe` there is the program even under the loader.
// - A name in /dev/shm that the machine does not have lies in a folder of the cluster's own.
//
// Paths are made real as a call enters the virtual kernel, so all behind that sees only real ones.
#pragma once

#include <fcntl.h>

#include <span>

#include "kernel/base/byte_queue.hpp"
#include "kernel/base/real.hpp"

namespace met::kernel {

// Which argument of a call is a path, and which the folder that it starts from. -1 is none.
struct PathArgument {
  int8_t path = -1;
  int8_t folder = -1;

  [[nodiscard]] const char* path_in(const Call& call) const { return call.arguments[path]; }
  [[nodiscard]] int folder_in(const Call& call) const {
    return folder < 0 ? AT_FDCWD : static_cast<int>(call.arguments[folder]);
  }
};

constexpr std::array<PathArgument, 2> paths_of(long number) {
  switch (number) {
    case SYS_open:
    case SYS_creat:
    case SYS_stat:
    case SYS_lstat:
    case SYS_statfs:
    case SYS_access:
    case SYS_execve:
    case SYS_truncate:
    case SYS_chdir:
    case SYS_chroot:
    case SYS_mkdir:
    case SYS_rmdir:
    case SYS_mknod:
    case SYS_unlink:
    case SYS_readlink:
    case SYS_chmod:
    case SYS_chown:
    case SYS_lchown:
    case SYS_utime:
    case SYS_utimes:
    case SYS_setxattr:
    case SYS_lsetxattr:
    case SYS_getxattr:
    case SYS_lgetxattr:
    case SYS_listxattr:
    case SYS_llistxattr:
    case SYS_removexattr:
    case SYS_lremovexattr:
    case SYS_umount2: return {{{0}}};
    case SYS_inotify_add_watch: return {{{1}}};
    case SYS_openat:
    case SYS_newfstatat:
    case SYS_statx:
    case SYS_faccessat:
    case SYS_faccessat2:
    case SYS_execveat:
    case SYS_mkdirat:
    case SYS_mknodat:
    case SYS_unlinkat:
    case SYS_readlinkat:
    case SYS_fchmodat:
    case SYS_fchownat:
    case SYS_futimesat:
    case SYS_utimensat:
    case SYS_name_to_handle_at: return {{{1, 0}}};
    case SYS_rename:
    case SYS_link:
    case SYS_symlink:
    case SYS_mount:
    case SYS_pivot_root: return {{{0}, {1}}};
    case SYS_renameat:
    case SYS_renameat2:
    case SYS_linkat: return {{{1, 0}, {3, 2}}};
    case SYS_symlinkat: return {{{0}, {2, 1}}};
    default: return {};
  }
}

// `path` itself, or its real form in `storage`.
const char* real_path(int folder, const char* path, ByteQueue& storage);
// False if one of them cannot be read.
bool make_paths_real(Call& call);

// These two replace the scratch folder's name wherever it stands in the text.
void show_scratch_name(std::span<char> text);
void restore_scratch_name(std::span<char> text);
bool is_in_scratch_folder(std::string_view real_path);

// The folder that has the path's last part, as a path in `storage`.
const char* parent_of(std::string_view path, ByteQueue& storage);
// Appends the real path of an open file. False if Linux does not tell.
bool append_path_of(int descriptor, ByteQueue& path);

long sys_getcwd(char* path, size_t size);
long sys_readlinkat(int folder, const char* path, char* target, int size);

}  // namespace met::kernel
