#include "kernel/disk/disk_calls.hpp"

#include "kernel/files/descriptors.hpp"
#include "kernel/system_call.hpp"

namespace met::kernel {
namespace {

bool is_socket(int descriptor) { return file_at<Socket>(descriptor, FileKind::kSocket) != nullptr; }

long follow_send(const Call& call) {
  return change_disk(call, channel::kSendCall, false, known_name(""),
                     [&] { return serve_call(call); });
}

long follow_naming(const Call& call) {
  const auto& [a, b, c, d, e, f] = call.arguments;
  switch (call.number) {
    case SYS_open: return follow_open(call, AT_FDCWD, a, b);
    case SYS_creat: return follow_open(call, AT_FDCWD, a, O_CREAT | O_WRONLY | O_TRUNC);
    case SYS_openat: return follow_open(call, a, b, c);
    case SYS_mkdir:
    case SYS_mknod: return follow_creation(call, AT_FDCWD, a);
    case SYS_mkdirat:
    case SYS_mknodat: return follow_creation(call, a, b);
    case SYS_symlink: return follow_creation(call, AT_FDCWD, b);
    case SYS_symlinkat: return follow_creation(call, b, c);
    case SYS_link: return follow_link(call, {AT_FDCWD, a, AT_FDCWD, b, 0});
    case SYS_linkat: return follow_link(call, {a, b, c, d, e});
    case SYS_unlink:
    case SYS_rmdir: return follow_removal(call, AT_FDCWD, a);
    case SYS_unlinkat: return follow_removal(call, a, b);
    case SYS_rename: return follow_rename(call, {AT_FDCWD, a, AT_FDCWD, b, 0});
    case SYS_renameat: return follow_rename(call, {a, b, c, d, 0});
    case SYS_renameat2: return follow_rename(call, {a, b, c, d, e});
    default: return serve_call(call);
  }
}

}  // namespace

long follow_call(const Call& call) {
  const auto& [a, b, c, d, e, f] = call.arguments;
  switch (call.number) {
    case SYS_write:
    case SYS_writev:
    case SYS_pwrite64:
    case SYS_pwritev:
    case SYS_pwritev2: return is_socket(a) ? follow_send(call) : follow_write(call);
    case SYS_sendto:
    case SYS_sendmsg:
    case SYS_sendmmsg: return is_socket(a) ? follow_send(call) : serve_call(call);
    case SYS_sendfile: return is_socket(a) ? follow_send(call) : follow_copy(call, a, nullptr);
    case SYS_splice:
    case SYS_copy_file_range: return is_socket(c) ? follow_send(call) : follow_copy(call, c, d);
    case SYS_ioctl: return follow_clone(call);
    case SYS_ftruncate: return follow_ftruncate(call);
    case SYS_truncate: return follow_truncate(call);
    case SYS_fallocate: return follow_fallocate(call);
    case SYS_fsync:
    case SYS_fdatasync:
    case SYS_syncfs:
    case SYS_sync: return follow_sync(call);
    case SYS_mmap: return follow_mmap(call);
    case SYS_mprotect:
    case SYS_pkey_mprotect: return follow_mprotect(call);
    case SYS_msync: return follow_msync(call);
    case SYS_madvise: return follow_madvise(call);
    default: return follow_naming(call);
  }
}

}  // namespace met::kernel
