// The control data of sendmsg and recvmsg.
#pragma once

#include <sys/socket.h>

#include <algorithm>
#include <cstring>

namespace met::kernel {

// Calls `visit(header, data)` on each item, up to the first that is malformed.
template <typename Visit>
void for_each_control(const msghdr& message, Visit visit) {
  auto* control = static_cast<char*>(message.msg_control);
  for (size_t offset = 0;
       control != nullptr && offset + sizeof(cmsghdr) <= message.msg_controllen;) {
    cmsghdr header;
    std::memcpy(&header, control + offset, sizeof header);
    if (header.cmsg_len < sizeof header || header.cmsg_len > message.msg_controllen - offset) {
      return;
    }
    visit(header, control + offset + sizeof header);
    offset += CMSG_ALIGN(header.cmsg_len);
  }
}

template <typename Value>
bool holds(const cmsghdr& header, int level, int type) {
  return header.cmsg_level == level && header.cmsg_type == type &&
         header.cmsg_len >= CMSG_LEN(sizeof(Value));
}

// Appends as much of an item as fits in the `room` that the message came with.
template <typename Value>
void add_control(msghdr& message, size_t room, int level, int type, const Value& value) {
  const size_t left = message.msg_control == nullptr ? 0 : room - message.msg_controllen;
  if (left < CMSG_LEN(sizeof value)) message.msg_flags |= MSG_CTRUNC;
  if (left < sizeof(cmsghdr)) return;
  char* place = static_cast<char*>(message.msg_control) + message.msg_controllen;
  const cmsghdr header = {std::min(left, CMSG_LEN(sizeof value)), level, type};
  std::memcpy(place, &header, sizeof header);
  std::memcpy(place + sizeof header, &value, header.cmsg_len - sizeof header);
  message.msg_controllen += std::min(left, CMSG_SPACE(sizeof value));
}

}  // namespace met::kernel
