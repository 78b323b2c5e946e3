#include "kernel/files/open.hpp"

#include <sys/stat.h>
#include <utility>

#include "kernel/files/descriptors.hpp"
#include "kernel/files/file_changes.hpp"
#include "kernel/files/file_records.hpp"
#include "kernel/files/paths.hpp"
#include "kernel/files/real_files.hpp"
#include "kernel/files/system_files.hpp"
#include "kernel/files/terminal_calls.hpp"
#include "kernel/outputs.hpp"
#include "kernel/snapshot/obstacles.hpp"

namespace met::kernel {
namespace {

// For a pipe that does not block. A read into no buffer takes nothing, and gives 0 only if the pipe
// is empty and has no writer. poll tells of one that has come and gone.
bool has_had_writer(long number) {
  pollfd entry = {.fd = static_cast<int>(number), .events = POLLIN};
  return real(SYS_poll, &entry, 1, 0) == 1 || real(SYS_read, number, nullptr, 1) != 0;
}

// Those that are a clock, a source of randomness or a way into the network.
bool is_uncontrolled_device(std::string_view path) {
  return take_prefix(path, "/dev/") &&
         (path.starts_with("rtc") || path.starts_with("ptp") || path == "hpet" || path == "hwrng" ||
          path.starts_with("net/") || path.starts_with("infiniband/"));
}

long open_fifo(int folder, const char* path, int flags) {
  long number = 0;
  while ((number = real(SYS_openat, folder, path, flags | O_NONBLOCK)) == -ENXIO) {
    if (const long error = await_real_change()) return error;
  }
  if (number < 0) return number;
  note_real_change();
  while ((flags & O_ACCMODE) == O_RDONLY && !has_had_writer(number)) {
    if (const long error = await_real_change()) {
      real(SYS_close, number);
      return error;
    }
  }
  real(SYS_fcntl, number, F_SETFL, flags);
  return number;
}

void note_path(std::string_view path) {
  const uint64_t hash = hash_of(path);
  uint64_t& word = state().opened_paths[hash / 64 % std::size(state().opened_paths)];
  const uint64_t bit = uint64_t{1} << (hash % 64);
  if ((std::exchange(word, word | bit) & bit) == 0) ++segment().progress;
}

// Whether another run may find something else there. /proc and /sys are taken to be such files.
void note_if_changing(int number, std::string_view path, const RealStatus& status) {
  const bool describes_machine = path.starts_with("/proc/") || path.starts_with("/sys/");
  if (!status.is(S_IFREG) || (!describes_machine && !may_differ_between_runs(status))) return;
  ByteQueue whole;
  if (describes_machine || !append_path_of(number, whole)) whole.append(path);
  if (is_restored(whole.view())) return;
  note_real_reading("open", whole.view());
  if (!describes_machine) rule_out_snapshot("reads a file that changes: ", whole.view());
}

void note_if_mappable(int number, int flags) {
  if ((flags & O_ACCMODE) != O_RDWR) return;
  if (FileRecord* record = record_for_writing(number)) record->may_be_mapped = true;
}

long create_file(int folder, const char* path, int flags, unsigned mode) {
  const bool has_name = (flags & O_TMPFILE) != O_TMPFILE;
  FileRecord* parent = has_name ? parent_record(folder, path) : nullptr;
  const long number = real(SYS_openat, folder, path, flags, mode);
  if (number < 0) return number;
  record_new_file(static_cast<int>(number), "");
  mark_modified(parent);
  note_if_mappable(static_cast<int>(number), flags);
  return number;
}

}  // namespace

long sys_openat(int folder, const char* path, int flags, unsigned mode) {
  if (path == nullptr) return -EFAULT;
  const std::string_view text = path;
  note_path(text);
  if ((flags & O_ACCMODE) == O_RDONLY) {
    if (const std::optional<long> result = open_system_file(path, flags)) return *result;
  }
  if (is_uncontrolled_device(text)) report_passed(Text<>() << "opening " << text);
  const RealStatus status(folder, path, 0);
  if ((flags & (O_ACCMODE | O_CREAT)) != O_RDONLY && !status.is(S_IFCHR) &&
      !text.starts_with("/proc/") && !text.starts_with("/dev/std")) {
    rule_out_snapshot_if_outside(folder, path);
  }
  // Reopening a pipe through /dev/fd or /proc never waits.
  const bool is_reopened = text.starts_with("/dev/") || text.starts_with("/proc/");
  if (status.is(S_IFIFO) && (flags & (O_NONBLOCK | O_DIRECTORY | O_PATH | O_EXCL)) == 0 &&
      (!is_reopened || text.starts_with("/dev/shm/"))) {
    return open_fifo(folder, path, flags);
  }
  // This may be the other end of a named pipe.
  if ((flags & O_NONBLOCK) != 0 || state().watches_files) note_real_change();
  if ((flags & O_PATH) == 0) {
    if (status.is(S_IFCHR)) return open_device(folder, path, flags, status.device_type());
    if ((status.error != 0 && (flags & O_CREAT) != 0) || (flags & O_TMPFILE) == O_TMPFILE) {
      return create_file(folder, path, flags, mode);
    }
  }
  const bool empties = status.is(S_IFREG) && (flags & (O_TRUNC | O_PATH)) == O_TRUNC;
  FileRecord* emptied = empties ? &record_of(status) : nullptr;
  const long number = real(SYS_openat, folder, path, flags, mode);
  if (number < 0) return number;
  mark_modified(emptied);
  if (status.is(S_IFDIR) && is_in_proc(status)) set_descriptor(number, {.role = Role::kProcFolder});
  if ((flags & O_ACCMODE) != O_WRONLY) note_if_changing(static_cast<int>(number), text, status);
  note_if_mappable(static_cast<int>(number), flags);
  return number;
}

}  // namespace met::kernel
