#include "cluster/listeners.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "channel/segment.hpp"
#include "node/outputs.hpp"
#include "support/text.hpp"

namespace met {
namespace {

using channel::Address;
using channel::Family;

bool same_host(const Address& left, const Address& right) {
  return left.family == right.family && std::ranges::equal(left.bytes, right.bytes);
}

bool is_wildcard(const Address& address) {
  return address.family != Family::kUnix && same_host(address, {.family = address.family});
}

bool is_this_machine(const Address& address) {
  return is_wildcard(address) || same_host(address, loopback(Family::kIpv6, 0)) ||
         (address.family == Family::kIpv4 && address.bytes[0] == IN_LOOPBACKNET);
}

// 0 for an address that is no node's own.
int node_at(const Address& address) {
  const uint32_t host = ntohl(payload_as<uint32_t>(bytes_of(address.bytes)));
  const bool in_network =
      address.family == Family::kIpv4 && (host & ~0xffU) == channel::kNodeNetwork;
  return in_network ? static_cast<int>(host & 0xffU) : 0;
}

bool takes_family(const Address& listener, Family family) {
  return listener.family == family || (listener.dual_stack != 0 && family == Family::kIpv4);
}

// Higher is better; 0 is no match.
int match(const Listener& listener, const Address& target) {
  const int owner = node_at(target);
  if (listener.address.port != target.port || (owner != 0 && owner != listener.node)) return 0;
  if (same_host(listener.address, target)) return 3;
  if (!is_this_machine(target) || !takes_family(listener.address, target.family)) return 0;
  if (is_wildcard(listener.address)) return 2;
  // Many servers bind 127.0.0.1 by default; their node's own address reaches them too.
  const bool stands_for_loopback = owner != 0 || is_wildcard(target);
  return stands_for_loopback && same_host(listener.address, loopback(target.family, 0)) ? 1 : 0;
}

}  // namespace

Address loopback(Family family, uint16_t port) {
  Address address{.family = family, .port = port};
  if (family == Family::kIpv4) address.bytes[0] = IN_LOOPBACKNET;
  address.bytes[family == Family::kIpv4 ? 3 : 15] = 1;
  return address;
}

std::string to_string(const Address& address) {
  if (address.family == Family::kUnix) {
    const std::string_view name = bytes_of(address.bytes);
    return printable(name.substr(0, name.find_last_not_of('\0') + 1));
  }
  std::array<char, INET6_ADDRSTRLEN> host{};
  const bool is_ipv4 = address.family == Family::kIpv4;
  inet_ntop(is_ipv4 ? AF_INET : AF_INET6, address.bytes, host.data(), host.size());
  return is_ipv4 ? fmt::format("{}:{}", host.data(), address.port)
                 : fmt::format("[{}]:{}", host.data(), address.port);
}

void Listeners::remove(const Listener& listener) {
  const auto found = std::ranges::find_if(all_, [&](const Listener& each) {
    return each.node == listener.node && each.transport == listener.transport &&
           each.address.port == listener.address.port && same_host(each.address, listener.address);
  });
  if (found != all_.end()) all_.erase(found);
}

void Listeners::remove_node(int node) {
  std::erase_if(all_, [&](const Listener& each) { return each.node == node; });
}

std::vector<Listener> Listeners::reached_by(channel::Transport transport,
                                            const Address& target) const {
  std::vector<Listener> reached;
  int best = 1;
  for (const Listener& listener : all_) {
    const int quality = listener.transport == transport ? match(listener, target) : 0;
    if (quality < best) continue;
    if (quality > best) reached.clear();
    best = quality;
    if (std::ranges::find(reached, listener.node, &Listener::node) != reached.end()) continue;
    const bool as_loopback = quality == 1 || is_wildcard(target);
    reached.push_back(
        {listener.node, transport, as_loopback ? loopback(target.family, target.port) : target});
  }
  return reached;
}

std::optional<Address> Listeners::for_clients(int node, int port) const {
  for (const auto& [owner, transport, address] : all_) {
    if (owner != node || transport != channel::Transport::kStream ||
        address.family == Family::kUnix || (port != 0 && address.port != port)) {
      continue;
    }
    if (!is_wildcard(address)) return address;
    return loopback(address.dual_stack != 0 ? Family::kIpv4 : address.family, address.port);
  }
  return std::nullopt;
}

}  // namespace met
