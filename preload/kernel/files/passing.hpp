// Virtual files whose descriptors are passed over a real socket pair, as a server hands
// connections to its workers. The stand-in travels, and its inode tells which file it stands for.
#pragma once

#include <sys/socket.h>

#include "kernel/base/real.hpp"
#include "kernel/net/control.hpp"

namespace met::kernel {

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

bool passes_descriptors(const msghdr& message);

// A sendmsg on a real socket, which `send` makes. The message's files stay open on their way.
long send_with_descriptors(const Call& call, long (*send)(const Call&));
// For a descriptor that has arrived, and that the program gets or does not get.
void adopt_passed_file(int number, int flags);
void drop_passed_file(int number);

}  // namespace met::kernel
