// UDP and Unix datagrams. Each is one message to the controller.
#pragma once

#include <string_view>

#include "kernel/base/buffers.hpp"
#include "kernel/net/socket.hpp"

namespace met::kernel {

uint32_t datagram_readiness(Socket& socket);
size_t next_datagram_bytes(const Socket& socket);

// `message` is for the other end's address and the control data, and may be null.
long datagram_receive(Socket& socket, Buffers& buffers, int flags, msghdr* message);
long datagram_send(Socket& socket, Buffers& buffers, int flags, const msghdr* message);
long datagram_connect(Socket& socket, const void* name, socklen_t name_bytes);
long datagram_shutdown(Socket& socket, bool reading, bool writing);

void queue_datagram(Socket& receiver, const channel::Route& route, std::string_view bytes);
void receive_datagram(const channel::Route& route, std::string_view bytes);

}  // namespace met::kernel
