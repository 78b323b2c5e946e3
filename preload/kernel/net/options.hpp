// Socket options. The real stand-in checks and keeps them, so they read back as on Linux.
#pragma once

#include "kernel/base/real.hpp"
#include "kernel/net/socket.hpp"

namespace met::kernel {

// Gives the new stand-in of an accepted socket the options of its listener.
void apply_stored_options(const Socket& socket, int number);

long sys_setsockopt(Socket& socket, const Call& call);
long sys_getsockopt(Socket& socket, const Call& call);

}  // namespace met::kernel
