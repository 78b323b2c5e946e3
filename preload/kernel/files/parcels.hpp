// Descriptors on their way over a virtual Unix socket. Only Linux can move one to another process,
// so those of each message wait as a numbered parcel in one real socket pair, which all processes
// of the node hold. The virtual socket carries the number, which is never 0.
#pragma once

#include <sys/socket.h>

#include <cstdint>

namespace met::kernel {

void open_parcel_queue();

// Of the message's descriptors. The current thread then holds it. Returns 0 or an error.
long make_parcel(const msghdr& message);
// The one that the current thread holds, or 0.
uint32_t take_parcel();

// Adds as many descriptors to a received message as fit in the `room` for control data that it came
// with, and closes the rest. `message` may be null.
void open_parcel(uint32_t parcel, msghdr* message, size_t room, int flags);
inline void drop_parcel(uint32_t parcel) { open_parcel(parcel, nullptr, 0, 0); }

long refuse_passing_to_other_node();

}  // namespace met::kernel
