#include "cluster/listeners.hpp"

#include <arpa/inet.h>
#include <gtest/gtest.h>

namespace met {
namespace {

using channel::Family;
constexpr auto kStream = channel::Transport::kStream;

channel::Address at(const std::string& host, uint16_t port, bool dual_stack = false) {
  const bool is_ipv6 = host.find(':') != std::string::npos;
  channel::Address address{is_ipv6 ? Family::kIpv6 : Family::kIpv4,
                           static_cast<uint8_t>(dual_stack), port};
  inet_pton(is_ipv6 ? AF_INET6 : AF_INET, host.c_str(), address.bytes);
  return address;
}

TEST(Listeners, AddressesReachTheNodesThatLinuxWouldPick) {
  Listeners listeners;
  listeners.add({1, kStream, at("0.0.0.0", 80)});
  listeners.add({2, kStream, at("0.0.0.0", 80)});
  listeners.add({2, kStream, at("127.0.0.1", 81)});
  listeners.add({3, kStream, at("::", 82, true)});
  listeners.add({3, kStream, at("::", 83)});
  const auto reached = [&](const std::string& host, uint16_t port) {
    std::string text;
    for (const Listener& each : listeners.reached_by(kStream, at(host, port))) {
      text += std::to_string(each.node) + "@" + to_string(each.address) + " ";
    }
    return text;
  };
  EXPECT_EQ(reached("127.77.0.2", 80), "2@127.77.0.2:80 ");
  EXPECT_EQ(reached("127.0.0.1", 80), "1@127.0.0.1:80 2@127.0.0.1:80 ");
  EXPECT_EQ(reached("127.77.0.2", 81), "2@127.0.0.1:81 ");
  EXPECT_EQ(reached("127.77.0.1", 81), "");
  EXPECT_EQ(reached("127.0.0.1", 82), "3@127.0.0.1:82 ");
  EXPECT_EQ(reached("127.0.0.1", 83), "");
  EXPECT_EQ(reached("::1", 83), "3@[::1]:83 ");
  EXPECT_EQ(reached("192.0.2.1", 80), "");
  listeners.remove({1, kStream, at("0.0.0.0", 80)});
  EXPECT_EQ(reached("127.0.0.1", 80), "2@127.0.0.1:80 ");
}

}  // namespace
}  // namespace met
