#include "kernel/files/file_changes.hpp"

#include <utime.h>

#include "kernel/files/descriptors.hpp"
#include "kernel/files/paths.hpp"
#include "kernel/files/real_files.hpp"
#include "kernel/net/binding.hpp"
#include "kernel/snapshot/obstacles.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

FileRecord* record_at(int folder, const char* path, int flags) {
  const RealStatus status(folder, path, flags);
  return status.error == 0 ? &record_of(status) : nullptr;
}

void mark_changed(FileRecord* record) {
  if (record == nullptr) return;
  record->change_ns = calendar_ns();
  record->real_modify_ns = 0;
}

// The file whose attributes the call changes.
FileRecord* subject_of(const Call& call) {
  const PathArgument argument = paths_of(call.number)[0];
  if (argument.path < 0 || argument.path_in(call) == nullptr)
    return record_at(call.arguments[0], "", AT_EMPTY_PATH);
  int flags = 0;
  switch (call.number) {
    case SYS_lchown:
    case SYS_lsetxattr:
    case SYS_lremovexattr: flags = AT_SYMLINK_NOFOLLOW; break;
    case SYS_utimensat: flags = call.arguments[3]; break;
    case SYS_fchownat: flags = call.arguments[4]; break;
    default: break;
  }
  return record_at(argument.folder_in(call), argument.path_in(call), flags);
}

// Of access and of modification, from any of the calls that set them.
std::array<timespec, 2> times_in(const Call& call) {
  const Argument given = call.arguments[paths_of(call.number)[0].path + 1];
  if (given.value == 0) return {{{0, UTIME_NOW}, {0, UTIME_NOW}}};
  if (const timespec* exact = given; call.number == SYS_utimensat) return {exact[0], exact[1]};
  if (const utimbuf* seconds = given; call.number == SYS_utime)
    return {{{seconds->actime, 0}, {seconds->modtime, 0}}};
  const timeval* times = given;
  return {{{times[0].tv_sec, times[0].tv_usec * kMicrosecondNs},
           {times[1].tv_sec, times[1].tv_usec * kMicrosecondNs}}};
}

void set_time(int64_t& time_ns, const timespec& given) {
  constexpr int64_t kMostSeconds = INT64_MAX / kSecondNs - 1;
  if (given.tv_nsec == UTIME_OMIT) return;
  time_ns = given.tv_nsec == UTIME_NOW
                ? calendar_ns()
                : std::clamp(given.tv_sec, -kMostSeconds, kMostSeconds) * kSecondNs + given.tv_nsec;
}

}  // namespace

FileRecord* parent_record(int folder, const char* path) {
  ByteQueue parent;
  return path == nullptr ? nullptr : record_at(folder, parent_of(path, parent), 0);
}

void mark_modified(FileRecord* record) {
  mark_changed(record);
  if (record != nullptr) record->modify_ns = record->change_ns;
}

FileRecord* record_for_writing(int descriptor) {
  if (role_of(descriptor) != Role::kPlain || descriptor_at(descriptor).role != Role::kPlain)
    return nullptr;
  FileRecord*& record = current_process().descriptors[descriptor].record;
  if (record == nullptr) record = record_at(descriptor, "", AT_EMPTY_PATH);
  return record;
}

long change_contents(const Call& call, int descriptor) {
  if (descriptor_at(descriptor).role == Role::kHidden) return -EBADF;
  FileRecord* record = record_for_writing(descriptor);
  const long result = pass_on(call);
  const bool counts_bytes = call.number != SYS_ftruncate && call.number != SYS_fallocate;
  if (result >= (counts_bytes ? 1 : 0)) mark_modified(record);
  return result;
}

long change_entry(const Call& call) {
  const auto [first, second] = paths_of(call.number);
  const PathArgument entry = second.path < 0 ? first : second;
  const long number = call.number;
  const bool renames = number == SYS_rename || number == SYS_renameat || number == SYS_renameat2;
  const bool has_file = renames || number == SYS_link || number == SYS_linkat ||
                        number == SYS_unlink || number == SYS_unlinkat || number == SYS_rmdir;
  FileRecord* parent = parent_record(entry.folder_in(call), entry.path_in(call));
  FileRecord* old_parent =
      renames ? parent_record(first.folder_in(call), first.path_in(call)) : nullptr;
  FileRecord* file =
      has_file ? record_at(first.folder_in(call), first.path_in(call), AT_SYMLINK_NOFOLLOW)
               : nullptr;
  if (const long error = pass_on(call)) return error;
  rule_out_snapshot_if_outside(entry.folder_in(call), entry.path_in(call));
  if (renames) rule_out_snapshot_if_outside(first.folder_in(call), first.path_in(call));
  mark_modified(parent);
  mark_modified(old_parent);
  mark_changed(file);
  if (!has_file) record_new_file(entry.folder_in(call), entry.path_in(call));
  if (renames) follow_socket_file(entry.folder_in(call), entry.path_in(call));
  return 0;
}

long change_attributes(const Call& call) {
  FileRecord* record = subject_of(call);
  const long result = pass_on(call);
  if (result != 0 || record == nullptr) return result;
  if (const PathArgument argument = paths_of(call.number)[0]; argument.path >= 0) {
    rule_out_snapshot_if_outside(argument.folder_in(call), argument.path_in(call));
  }
  call.number == SYS_truncate ? mark_modified(record) : mark_changed(record);
  if (call.number == SYS_utime || call.number == SYS_utimes || call.number == SYS_futimesat ||
      call.number == SYS_utimensat) {
    const auto [access, modification] = times_in(call);
    set_time(record->access_ns, access);
    set_time(record->modify_ns, modification);
  }
  return 0;
}

}  // namespace met::kernel
