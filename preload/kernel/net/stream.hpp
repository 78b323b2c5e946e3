// An open TCP or Unix stream: its bytes, its back-pressure and the ways in which it ends.
#pragma once

#include <string_view>

#include "kernel/base/buffers.hpp"
#include "kernel/net/socket.hpp"

namespace met::kernel {

uint32_t stream_readiness(Socket& socket);
// How many bytes can be written without waiting.
size_t send_room(const Socket& socket);

// Descriptors that come with the bytes are dropped, unless there is a place for their `parcel`.
long stream_receive(Socket& socket, Buffers& buffers, int flags, uint32_t* parcel = nullptr);
long stream_send(Socket& socket, Buffers& buffers, int flags);
long stream_shutdown(Socket& socket, bool reading, bool writing);

// What the other end does, from this node or through the controller.
void receive_data(Socket& socket, std::string_view bytes);
void receive_finish(Socket& socket);
void receive_reset(Socket& socket);
void receive_credit(Socket& socket, uint64_t bytes);
void refill_windows();

// Ends the stream at this end alone, with an errno for the program.
void end_stream(Socket& socket, int error);
// Resets the other end.
void abort_stream(Socket& socket);
// Tells the other end that the last descriptor is closed.
void close_stream(Socket& socket);

}  // namespace met::kernel
