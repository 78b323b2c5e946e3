// Sockets that wait for room in another of the same node: in a listener's backlog, or in the queue
// of a Unix datagram socket.
#pragma once

#include "kernel/net/socket.hpp"

namespace met::kernel {

// Each does nothing the second time.
void stall(Socket& socket);
void unstall(Socket& socket);

// Lets those try again that may be waiting for `receiver`, which has made room or gone.
void resume_stalled(const Socket& receiver);

}  // namespace met::kernel
