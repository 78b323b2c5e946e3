// The network interfaces that a node sees: the loopback, and one that has the node's own address.
#pragma once

#include <array>
#include <string_view>

#include "kernel/base/byte_queue.hpp"

namespace met::kernel {

struct Interface {
  int index;
  std::string_view name;
  uint16_t hardware_type;
  uint32_t flags;
  uint32_t mtu;
  std::array<uint8_t, 6> hardware_address;
  // In host byte order.
  uint32_t address;
  uint8_t prefix_bits;

  [[nodiscard]] bool is_loopback() const { return index == 1; }
  [[nodiscard]] uint32_t mask() const { return ~0U << (32U - prefix_bits); }
  [[nodiscard]] uint32_t broadcast() const { return is_loopback() ? 0 : address | ~mask(); }
};

std::array<Interface, 2> interfaces();

bool describes_interfaces(unsigned request);
long interface_ioctl(unsigned request, void* argument);

// Of the files in /proc/net.
bool is_interface_table(std::string_view name);
void write_interface_table(std::string_view name, ByteQueue& rows);

}  // namespace met::kernel
