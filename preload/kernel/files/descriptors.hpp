// A process's table of descriptors. Each virtual file has a real stand-in of the same type, never
// bound, connected or signalled. Linux so hands out the numbers, keeps the flags and closes on
// exec, and the table only follows.
#pragma once

#include <fcntl.h>

#include "kernel/base/real.hpp"
#include "kernel/state.hpp"

namespace met::kernel {

inline Descriptor descriptor_at(int number) {
  const Vector<Descriptor>& table = current_process().descriptors;
  return static_cast<size_t>(number) < table.size() ? table[number] : Descriptor{};
}

inline File* file_at(int number) { return descriptor_at(number).file; }

template <typename T>
T* file_at(int number, FileKind kind) {
  File* file = file_at(number);
  return file != nullptr && file->file_kind == kind ? static_cast<T*>(file) : nullptr;
}

// `error` if the descriptor is open, else EBADF.
long wrong_kind(int number, long error);

// Follows a real call that has opened, replaced or closed the descriptor.
void set_descriptor(long number, Descriptor descriptor);

// SOCK_NONBLOCK, EFD_NONBLOCK and their kin all equal O_NONBLOCK.
template <typename T>
T& open_file(long number, int flags) {
  T& file = *create<T>();
  file.nonblocking = (flags & O_NONBLOCK) != 0;
  set_descriptor(number, {&file, Role::kVirtual});
  return file;
}

// Keeps a file open during a call that may block, as another thread may close its descriptor.
class FileInUse {
 public:
  explicit FileInUse(File& file) : thread_(current_thread()) {
    ++file.references;
    thread_.file_in_use = &file;
  }
  FileInUse(const FileInUse&) = delete;
  FileInUse& operator=(const FileInUse&) = delete;
  ~FileInUse() {
    File& file = *thread_.file_in_use;
    thread_.file_in_use = nullptr;
    if (file.references > 1) {
      --file.references;
    } else {
      release(file);
    }
  }

 private:
  Thread& thread_;
};

// Moves one of the library's descriptors out of the way, where the program cannot close it. It
// replaces the last one for that purpose, and may be -1 for none.
void hide_descriptor(Hidden purpose, int number);

void inherit_descriptors(Process& child, const Process& parent);
void forget_closed_descriptors();
void close_virtual_descriptors(Process& process);

long sys_close(int number);
long sys_close_range(unsigned first, unsigned last, unsigned flags);
// dup, dup2 or dup3.
long sys_dup(const Call& call);
long sys_fcntl(const Call& call);
long sys_ioctl(const Call& call);

}  // namespace met::kernel
