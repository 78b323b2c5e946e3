// The lists of sockets in /proc/net. Linux's own would show the machine's, and none of the node's.
#pragma once

#include <string_view>

#include "kernel/base/byte_queue.hpp"

namespace met::kernel {

// Of a file's name in that folder.
bool is_socket_table(std::string_view name);

// All of it but the heading.
void write_socket_table(std::string_view name, ByteQueue& rows);

}  // namespace met::kernel
