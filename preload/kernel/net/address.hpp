// Socket addresses, between the program's form and the channel's.
#pragma once

#include <sys/socket.h>

#include "channel/records.hpp"

namespace met::kernel {

using channel::Address;
using channel::Family;

// The wildcard of an IP domain, or a Unix socket with no name.
Address unspecified_address(int domain);

// Of a name that the program gave, or -1 if it is too short to have one.
int family_of(const void* name, socklen_t name_bytes);

// For an IP domain, with AF_UNSPEC taken for AF_INET if `lenient`. Returns 0 or an error.
long parse_ip_address(int domain, const void* name, socklen_t name_bytes, Address& address,
                      bool lenient);

// Writes the address as a socket of `domain` shows it, cut to the room in `*name_bytes`.
long store_address(int domain, const Address& address, void* name, socklen_t* name_bytes);
long store_truncated(const void* value, size_t size, void* name, socklen_t* name_bytes);
// Fills in the name of a message that was received, if it asks for one.
void store_sender(int domain, const Address& sender, msghdr& message);

bool is_wildcard(const Address& address);
bool same_host(const Address& left, const Address& right);
inline bool same_address(const Address& left, const Address& right) {
  return left.port == right.port && same_host(left, right);
}

// Whether some node could have the address. Nothing else can be reached.
bool is_loopback(const Address& address);
// A multicast or the broadcast address.
bool is_group(const Address& address);
bool belongs_to_other_node(const Address& address);

// Whether a socket bound to `bound` gets what this node sends or receives for `destination`.
bool covers(const Address& bound, const Address& destination);

// Linux takes the wildcard as a destination for the loopback address.
Address as_destination(Address address);
// The address, without a port, that traffic to `destination` comes from.
Address source_for(const Address& destination);

}  // namespace met::kernel
