// How streams are opened: listen, connect and accept. A connection to a listener of the same node
// is made on the spot; any other is the controller's to route.
#pragma once

#include "kernel/net/socket.hpp"

namespace met::kernel {

Socket* find_connection(uint32_t connection);
// Cuts the socket off from the controller, whose further inputs for it are ignored.
void forget_connection(Socket& socket);

void receive_connection(uint32_t connection, const channel::Opening& opening);
// Makes standard input and output one Unix socket, whose other end is the controller.
void connect_standard_streams(uint32_t connection);
// To the socket's remote address. It stays in progress while a backlog of this node is full.
void start_connect(Socket& socket);
void complete_connect(Socket& socket, const channel::Opening& opening);
void refuse_connect(Socket& socket, int error);

// Resets the connections that were never accepted.
void stop_listening(Socket& listener);
void shut_listener_down(Socket& listener, bool reading, bool writing);

long sys_listen(Socket& socket, uint32_t backlog);
long sys_accept(Socket& listener, void* name, socklen_t* name_bytes, int flags);
long stream_connect(Socket& socket, const void* name, socklen_t name_bytes);

}  // namespace met::kernel
