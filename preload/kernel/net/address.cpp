#include "kernel/net/address.hpp"

#include <linux/netlink.h>
#include <netinet/in.h>
#include <sys/un.h>

#include "kernel/state.hpp"

namespace met::kernel {
namespace {

constexpr uint8_t kMappedPrefix[12] = {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff};
constexpr uint8_t kIpv6Loopback[16] = {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1};
// Without the scope, which came later.
constexpr socklen_t kShortestIpv6NameBytes = 24;

size_t host_bytes(const Address& address) {
  if (address.family == Family::kUnix) return sizeof address.bytes;
  return address.family == Family::kIpv4 ? sizeof(in_addr) : sizeof(in6_addr);
}

uint32_t ipv4_host(const Address& address) {
  uint32_t host = 0;
  std::memcpy(&host, address.bytes, sizeof host);
  return __builtin_bswap32(host);
}

Address ipv4_address(uint32_t host) {
  Address address = {.family = Family::kIpv4};
  host = __builtin_bswap32(host);
  std::memcpy(address.bytes, &host, sizeof host);
  return address;
}

Address loopback(Family family) {
  if (family == Family::kIpv4) return ipv4_address(INADDR_LOOPBACK);
  Address address = {.family = Family::kIpv6};
  std::memcpy(address.bytes, kIpv6Loopback, sizeof kIpv6Loopback);
  return address;
}

bool is_node_address(const Address& address) {
  return address.family == Family::kIpv4 && (ipv4_host(address) & ~0xffU) == channel::kNodeNetwork;
}

long store_unix(const Address& address, void* name, socklen_t* name_bytes) {
  sockaddr_un path = {.sun_family = AF_UNIX};
  std::memcpy(path.sun_path, address.bytes, sizeof path.sun_path);
  size_t size = sizeof path.sun_path;
  while (size != 0 && path.sun_path[size - 1] == '\0') --size;
  if (path.sun_path[0] != '\0' && size < sizeof path.sun_path) ++size;
  return store_truncated(&path, offsetof(sockaddr_un, sun_path) + size, name, name_bytes);
}

}  // namespace

Address unspecified_address(int domain) {
  if (domain == AF_UNIX) return {.family = Family::kUnix};
  return {.family = domain == AF_INET ? Family::kIpv4 : Family::kIpv6};
}

int family_of(const void* name, socklen_t name_bytes) {
  if (name == nullptr || name_bytes < sizeof(sa_family_t)) return -1;
  return static_cast<const sockaddr*>(name)->sa_family;
}

long parse_ip_address(int domain, const void* name, socklen_t name_bytes, Address& address,
                      bool lenient) {
  if (name_bytes < (domain == AF_INET ? sizeof(sockaddr_in) : kShortestIpv6NameBytes) ||
      name_bytes > sizeof(sockaddr_storage)) {
    return -EINVAL;
  }
  if (name == nullptr) return -EFAULT;
  sockaddr_in ipv4;
  std::memcpy(&ipv4, name, sizeof ipv4);
  if (lenient && ipv4.sin_family == AF_UNSPEC) ipv4.sin_family = AF_INET;
  if (ipv4.sin_family != domain) return -EAFNOSUPPORT;
  address = ipv4_address(__builtin_bswap32(ipv4.sin_addr.s_addr));
  if (domain == AF_INET6) {
    const auto* host = static_cast<const uint8_t*>(name) + offsetof(sockaddr_in6, sin6_addr);
    const bool mapped = std::memcmp(host, kMappedPrefix, sizeof kMappedPrefix) == 0;
    address = {.family = mapped ? Family::kIpv4 : Family::kIpv6};
    std::memcpy(address.bytes, mapped ? host + sizeof kMappedPrefix : host, host_bytes(address));
  }
  address.port = __builtin_bswap16(ipv4.sin_port);
  return 0;
}

long store_truncated(const void* value, size_t size, void* name, socklen_t* name_bytes) {
  if (name_bytes == nullptr) return -EFAULT;
  if (static_cast<int>(*name_bytes) < 0) return -EINVAL;
  if (name == nullptr && *name_bytes != 0) return -EFAULT;
  if (name != nullptr) std::memcpy(name, value, std::min<size_t>(size, *name_bytes));
  *name_bytes = size;
  return 0;
}

long store_address(int domain, const Address& address, void* name, socklen_t* name_bytes) {
  if (domain == AF_UNIX) return store_unix(address, name, name_bytes);
  if (domain == AF_NETLINK) {
    sockaddr_nl routing = {.nl_family = AF_NETLINK};
    std::memcpy(&routing.nl_pid, address.bytes, sizeof routing.nl_pid);
    return store_truncated(&routing, sizeof routing, name, name_bytes);
  }
  const uint16_t port = __builtin_bswap16(address.port);
  if (domain == AF_INET) {
    sockaddr_in ipv4 = {.sin_family = AF_INET, .sin_port = port};
    std::memcpy(&ipv4.sin_addr, address.bytes, sizeof ipv4.sin_addr);
    return store_truncated(&ipv4, sizeof ipv4, name, name_bytes);
  }
  sockaddr_in6 ipv6 = {.sin6_family = AF_INET6, .sin6_port = port};
  uint8_t* host = ipv6.sin6_addr.s6_addr;
  if (address.family == Family::kIpv4)
    host = std::copy_n(kMappedPrefix, sizeof kMappedPrefix, host);
  std::memcpy(host, address.bytes, host_bytes(address));
  return store_truncated(&ipv6, sizeof ipv6, name, name_bytes);
}

void store_sender(int domain, const Address& sender, msghdr& message) {
  if (message.msg_name == nullptr) return;
  if (domain == AF_UNIX && is_wildcard(sender)) {
    message.msg_namelen = 0;
  } else {
    store_address(domain, sender, message.msg_name, &message.msg_namelen);
  }
}

bool is_wildcard(const Address& address) {
  return std::all_of(address.bytes, address.bytes + host_bytes(address),
                     [](uint8_t byte) { return byte == 0; });
}

bool same_host(const Address& left, const Address& right) {
  return left.family == right.family && std::memcmp(left.bytes, right.bytes, host_bytes(left)) == 0;
}

bool is_loopback(const Address& address) {
  if (address.family == Family::kIpv4) return address.bytes[0] == IN_LOOPBACKNET;
  return address.family == Family::kUnix || same_host(address, loopback(Family::kIpv6));
}

bool is_group(const Address& address) {
  if (address.family != Family::kIpv4) {
    return address.family == Family::kIpv6 && address.bytes[0] == 0xff;
  }
  return IN_MULTICAST(ipv4_host(address)) || ipv4_host(address) == INADDR_BROADCAST;
}

bool belongs_to_other_node(const Address& address) {
  return is_node_address(address) && address.bytes[3] != state().settings.node;
}

bool covers(const Address& bound, const Address& destination) {
  if (bound.port != destination.port) return false;
  if (same_host(bound, destination)) return true;
  if (bound.family == Family::kUnix || destination.family == Family::kUnix) return false;
  return is_wildcard(bound) && (bound.family == destination.family || bound.dual_stack != 0) &&
         is_loopback(destination) && !belongs_to_other_node(destination);
}

Address as_destination(Address address) {
  if (address.family == Family::kUnix || !is_wildcard(address)) return address;
  const uint16_t port = address.port;
  address = loopback(address.family);
  address.port = port;
  return address;
}

Address source_for(const Address& destination) {
  if (destination.family == Family::kIpv4 &&
      (is_node_address(destination) || !is_loopback(destination))) {
    return ipv4_address(channel::kNodeNetwork | state().settings.node);
  }
  return loopback(destination.family);
}

}  // namespace met::kernel
