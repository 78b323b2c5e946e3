// Finds the messages of an HTTP link (RFC 9110 and 9112).
//
// A request or response is one message, unless its sender may wait for the other side before it
// ends. So these are messages too: a head that expects "100 Continue", the head and each chunk of a
// chunked body, and the head and each burst of a body that ends with the connection. After a switch
// of protocols, each burst is a message.
#pragma once

#include <memory>
#include <utility>

#include "protocol/framer.hpp"

namespace met {

// For the two directions of a connection, either of which may carry the requests. They assume
// that requests are answered in the order in which they were written, and that a request has been
// scanned before its answer is. One scanner works without the other, but cannot recognise the
// answers to HEAD and CONNECT, and never learns whether an upgrade was accepted.
std::pair<std::unique_ptr<Scanner>, std::unique_ptr<Scanner>> http_scanners();

}  // namespace met
