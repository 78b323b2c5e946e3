// Which socket has which address. Each node has its own ports.
#pragma once

#include "kernel/net/socket.hpp"

namespace met::kernel {

// The address that a name given to connect or sendto stands for. Returns 0 or an error.
long parse_destination(const Socket& socket, const void* name, socklen_t name_bytes,
                       Address& destination);

// What getpeername gives for a Unix name that parse_destination took, if no socket of this node
// has it.
Address spelt_unix_name(const void* name, socklen_t name_bytes);

// If the path is the file of one of this node's listeners, that is its address from now on.
void follow_socket_file(int folder, const char* path);

// For a copy of a snapshot, whose socket files are copies too.
void find_socket_files_again();

// Gives an IP socket a port if it has none. Returns 0 or an error.
long ensure_bound(Socket& socket);
void unbind(Socket& socket);

// Sockets may share a port until one of them listens.
bool conflicts_with_listener(const Socket& socket);

// The socket's own address in traffic to `destination`.
Address source_of(const Socket& socket, const Address& destination);

// Tells the controller that a listener or a datagram socket starts or stops receiving.
void announce(const Socket& socket, channel::Output change);

// The listener or datagram socket of this node that gets what `source` sends to `destination`.
Socket* find_receiver(int type, const Address& destination, const Address& source);

long sys_bind(Socket& socket, const void* name, socklen_t name_bytes);

}  // namespace met::kernel
