// The kernel's side of a routing netlink socket, as far as it lists links, addresses and routes.
#pragma once

#include "kernel/base/buffers.hpp"
#include "kernel/net/socket.hpp"

namespace met::kernel {

// What a send does. The answers wait in the socket as datagrams.
long answer_routing_requests(Socket& socket, Buffers& buffers);

}  // namespace met::kernel
