#include "kernel/files/passing.hpp"

#include <sys/stat.h>

#include "kernel/files/descriptors.hpp"
#include "kernel/net/control.hpp"
#include "kernel/outputs.hpp"

namespace met::kernel {
namespace {

template <typename Visit>
void for_each_descriptor(const msghdr& message, Visit visit) {
  for_each_control(message, [&](const cmsghdr& header, const char* data) {
    if (!holds<int>(header, SOL_SOCKET, SCM_RIGHTS)) return;
    for (size_t at = 0; CMSG_LEN(at + sizeof(int)) <= header.cmsg_len; at += sizeof(int)) {
      int number = 0;
      std::memcpy(&number, data + at, sizeof number);
      visit(number);
    }
  });
}

uint64_t socket_inode(int number) {
  struct stat status = {};
  real(SYS_fstat, number, &status);
  return S_ISSOCK(status.st_mode) ? status.st_ino : 0;
}

PassedFile* find_passed(int number) {
  if (state().passed_files.empty()) return nullptr;
  const uint64_t inode = socket_inode(number);
  for (PassedFile& passed : state().passed_files) {
    if (passed.inode == inode) return &passed;
  }
  return nullptr;
}

void forget(PassedFile& passed) {
  File& file = *passed.file;
  state().passed_files.erase(&passed);
  release(file);
}

}  // namespace

bool passes_descriptors(const msghdr& message) {
  bool found = false;
  for_each_descriptor(message, [&](int) { found = true; });
  return found;
}

void hold_passed_files(const msghdr& message) {
  for_each_descriptor(message, [](int number) {
    File* file = file_at(number);
    if (file == nullptr) return;
    // The stand-ins of the other kinds all have one inode.
    if (file->file_kind != FileKind::kSocket) {
      fail("the node passes an epoll, event, timer or signal descriptor over a socket");
    }
    ++file->references;
    state().passed_files.push_back({socket_inode(number), file});
  });
}

void drop_passed_files(const msghdr& message) {
  for_each_descriptor(message, [](int number) {
    if (PassedFile* passed = find_passed(number)) forget(*passed);
  });
}

void adopt_passed_files(const msghdr& message, int flags) {
  for_each_descriptor(message, [=](int number) {
    PassedFile* passed = find_passed(number);
    if (passed == nullptr) return;
    set_descriptor(number, {passed->file, Role::kVirtual});
    if ((flags & MSG_PEEK) == 0) forget(*passed);
  });
}

}  // namespace met::kernel
