#include "kernel/files/paths.hpp"

#include <sys/stat.h>

#include "kernel/files/descriptors.hpp"
#include "kernel/files/real_files.hpp"
#include "kernel/files/system_files.hpp"
#include "kernel/outputs.hpp"
#include "kernel/tasks/identity.hpp"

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

// Reopening a pipe through /dev/fd or /proc never waits, and it is no file of any folder.
bool waits_to_open(int folder, const char* path, int flags) {
  if ((flags & (O_NONBLOCK | O_DIRECTORY | O_PATH | O_EXCL)) != 0) return false;
  std::string_view text = path;
  if (take_prefix(text, "/dev/") || take_prefix(text, "/proc/")) return false;
  struct stat status = {};
  return real(SYS_newfstatat, folder, path, &status, 0) == 0 && S_ISFIFO(status.st_mode);
}

}  // namespace

RealPath::RealPath(const char* path) : given_(path) {
  if (path == nullptr || path[0] != '/') return;
  std::string_view rest = path;
  if (rest.size() > sizeof rewritten_ / 2 || !take_prefix(rest, "/proc/")) return;
  given_ = nullptr;
  rewritten_ << "/proc/";
  if (take_prefix(rest, "self")) rewritten_ << "self";
  if (const int id = take_number(rest); id >= 0) rewritten_ << real_id_of(id);
  if (take_prefix(rest, "/task/")) {
    rewritten_ << "/task/";
    if (const int id = take_number(rest); id >= 0) rewritten_ << real_id_of(id);
  }
  rewritten_ << rest;
}

long pass_with_real_path(Call call, size_t index) {
  const RealPath path(call.arguments[index]);
  call.arguments[index] = path.c_str();
  return real(call);
}

long sys_readlinkat(int folder, const char* path, char* target, int size) {
  const long result = real(SYS_readlinkat, folder, RealPath(path).c_str(), target, size);
  if (result < 0 || std::string_view(path) != "/proc/self") return result;
  Text<16> id;
  const std::string_view text = id << current_process().id;
  return std::copy_n(text.begin(), std::min<size_t>(text.size(), size), target) - target;
}

long sys_openat(int folder, const char* path, int flags, unsigned mode) {
  if (path == nullptr) return -EFAULT;
  if ((flags & O_ACCMODE) == O_RDONLY) {
    if (const std::optional<long> result = open_system_file(path, flags)) return *result;
  }
  if (is_uncontrolled_device(path)) report_passed(Text<>() << "opening " << path);
  if (waits_to_open(folder, path, flags)) return open_fifo(folder, path, flags);
  // This may be the other end of a named pipe.
  if ((flags & O_NONBLOCK) != 0 || state().watches_files) note_real_change();
  return real(SYS_openat, folder, RealPath(path).c_str(), flags, mode);
}

}  // namespace met::kernel
