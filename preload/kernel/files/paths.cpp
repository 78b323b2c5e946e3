#include "kernel/files/paths.hpp"

#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernel/files/descriptors.hpp"
#include "kernel/files/real_files.hpp"
#include "kernel/random.hpp"
#include "kernel/tasks/identity.hpp"

namespace met::kernel {
namespace {

void append(long file, std::string_view text) { real(SYS_write, file, text.data(), text.size()); }

// Every resolver reads this file, so names need no hook in any of them.
void write_hosts(long file) {
  for (uint32_t node = 1; node <= state().settings.node_count; ++node) {
    append(file, Text<64>() << "127.77.0." << node << " node" << node << "\n");
  }
  const long hosts = real(SYS_open, "/etc/hosts", O_RDONLY | O_CLOEXEC);
  if (hosts < 0) {
    append(file, "127.0.0.1 localhost\n::1 localhost\n");
    return;
  }
  real(SYS_sendfile, file, hosts, nullptr, INT_MAX);
  real(SYS_close, hosts);
}

void write_uuid(long file, uint64_t high, uint64_t low) {
  char text[] = "xxxxxxxx-xxxx-4xxx-axxx-xxxxxxxxxxxx\n";
  int digits = 0;
  for (char& place : text) {
    if (place != 'x') continue;
    place = "0123456789abcdef"[((digits < 16 ? high : low) >> (digits % 16 * 4)) & 15];
    ++digits;
  }
  append(file, text);
}

// Writes the contents of a virtual path.
using Writer = void (*)(long file);

Writer writer_for(std::string_view path) {
  if (path == "/etc/hosts") return write_hosts;
  if (path == "/proc/sys/kernel/random/uuid") {
    return [](long file) {
      const uint64_t high = random_word();
      write_uuid(file, high, random_word());
    };
  }
  if (path == "/proc/sys/kernel/random/boot_id") {
    return [](long file) { write_uuid(file, libc_seed(), state().settings.node); };
  }
  if (path == "/proc/sys/kernel/hostname") {
    return [](long file) { append(file, Text<32>() << "node" << state().settings.node << "\n"); };
  }
  return nullptr;
}

long open_virtual(Writer write, int flags) {
  const long file = real(SYS_memfd_create, "met-file", (flags & O_CLOEXEC) != 0 ? MFD_CLOEXEC : 0);
  if (file < 0) return file;
  write(file);
  real(SYS_lseek, file, 0, SEEK_SET);
  return file;
}

// A reader's poll cannot tell that a writer has come before it writes, which is all the same to
// the read that follows.
long open_fifo(int folder, const char* path, int flags) {
  long number = 0;
  while ((number = real(SYS_openat, folder, path, flags | O_NONBLOCK)) == -ENXIO) {
    if (const long error = await_real_change()) return error;
  }
  if (number < 0) return number;
  note_real_change();
  real(SYS_fcntl, number, F_SETFL, flags);
  pollfd entry = {.fd = static_cast<int>(number), .events = POLLIN};
  while ((flags & O_ACCMODE) == O_RDONLY && real(SYS_poll, &entry, 1, 0) == 0) {
    if (const long error = await_real_change()) {
      real(SYS_close, number);
      return error;
    }
  }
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

long sys_openat(int folder, const char* path, int flags, unsigned mode) {
  if (path == nullptr) return -EFAULT;
  if ((flags & O_ACCMODE) == O_RDONLY) {
    if (const Writer writer = writer_for(path)) return open_virtual(writer, flags);
  }
  if (waits_to_open(folder, path, flags)) return open_fifo(folder, path, flags);
  // This may be the other end of a named pipe.
  if ((flags & O_NONBLOCK) != 0 || state().watches_files) note_real_change();
  return real(SYS_openat, folder, RealPath(path).c_str(), flags, mode);
}

}  // namespace met::kernel
