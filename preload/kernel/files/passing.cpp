#include "kernel/files/passing.hpp"

#include <sys/ioctl.h>
#include <sys/stat.h>

#include "kernel/files/descriptors.hpp"
#include "kernel/files/owners.hpp"
#include "kernel/net/control.hpp"
#include "kernel/outputs.hpp"
#include "kernel/random.hpp"
#include "kernel/tasks/identity.hpp"

namespace met::kernel {
namespace {

// What tells a stand-in from the others. Every master has the inode of /dev/ptmx.
uint64_t stand_in_of(int number) {
  struct stat status = {};
  real(SYS_fstat, number, &status);
  unsigned terminal = 0;
  if (S_ISCHR(status.st_mode)) real(SYS_ioctl, number, TIOCGPTN, &terminal);
  return mix(mix(status.st_dev + (uint64_t{terminal} << 32U)) + status.st_ino);
}

PassedFile* find_passed(int number) {
  Vector<PassedFile>& all = state().passed_files;
  PassedFile* found =
      all.empty() ? all.end() : std::ranges::find(all, stand_in_of(number), &PassedFile::stand_in);
  return found == all.end() ? nullptr : found;
}

void forget(PassedFile& passed) {
  File& file = *passed.file;
  state().passed_files.erase(&passed);
  release(file);
}

void hold_passed_files(const msghdr& message) {
  for_each_descriptor(message, [](int number) {
    File* file = file_at(number);
    if (file == nullptr) return;
    // The stand-ins of the other kinds all have one inode.
    if (file->file_kind != FileKind::kSocket && file->file_kind != FileKind::kTerminal) {
      fail("the node passes an epoll, event, timer or signal descriptor over a socket");
    }
    ++file->references;
    state().passed_files.push_back({stand_in_of(number), file});
  });
}

}  // namespace

bool passes_descriptors(const msghdr& message) {
  bool found = false;
  for_each_descriptor(message, [&](int) { found = true; });
  return found;
}

void drop_passed_file(int number) {
  if (PassedFile* passed = find_passed(number)) forget(*passed);
}

void adopt_passed_file(int number, int flags) {
  PassedFile* passed = find_passed(number);
  if (passed == nullptr) return;
  set_descriptor(number, {passed->file, Role::kVirtual});
  if ((flags & MSG_PEEK) == 0) forget(*passed);
}

long send_with_descriptors(const Call& call, long (*send)(const Call&)) {
  const msghdr& message = *static_cast<const msghdr*>(call.arguments[1]);
  hold_passed_files(message);
  translate_credentials(message, real_id_of);
  const long result = send(call);
  translate_credentials(message, virtual_id_of);
  if (result < 0) for_each_descriptor(message, drop_passed_file);
  return result;
}

}  // namespace met::kernel
