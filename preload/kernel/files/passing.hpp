// Virtual files whose descriptors are passed over a real socket pair, as a server hands
// connections to its workers. The stand-in travels, and its inode tells which file it stands for.
#pragma once

#include <sys/socket.h>

namespace met::kernel {

bool passes_descriptors(const msghdr& message);

// Keeps the files of a message that is about to be sent open.
void hold_passed_files(const msghdr& message);
// Undoes that when sending has failed.
void drop_passed_files(const msghdr& message);
void adopt_passed_files(const msghdr& message, int flags);

}  // namespace met::kernel
