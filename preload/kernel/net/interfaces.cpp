#include "kernel/net/interfaces.hpp"

#include <net/if.h>
#include <net/if_arp.h>
#include <netinet/in.h>
#include <sys/ioctl.h>

#include "kernel/state.hpp"

namespace met::kernel {
namespace {

void store_ipv4(uint32_t address, sockaddr& place) {
  const sockaddr_in name = {.sin_family = AF_INET, .sin_addr = {__builtin_bswap32(address)}};
  std::memcpy(&place, &name, sizeof name);
}

void store_name(const Interface& interface, ifreq& request) {
  std::memset(request.ifr_name, 0, sizeof request.ifr_name);
  std::ranges::copy(interface.name, request.ifr_name);
}

long list_interfaces(ifconf& list) {
  size_t count = 0;
  for (const Interface& interface : interfaces()) {
    if (list.ifc_req != nullptr) {
      if (static_cast<long>((count + 1) * sizeof(ifreq)) > list.ifc_len) break;
      list.ifc_req[count] = {};
      store_name(interface, list.ifc_req[count]);
      store_ipv4(interface.address, list.ifc_req[count].ifr_addr);
    }
    ++count;
  }
  list.ifc_len = static_cast<int>(count * sizeof(ifreq));
  return 0;
}

void describe_interface(const Interface& interface, unsigned request, ifreq& answer) {
  switch (request) {
    case SIOCGIFNAME: store_name(interface, answer); break;
    case SIOCGIFINDEX: answer.ifr_ifindex = interface.index; break;
    case SIOCGIFFLAGS: answer.ifr_flags = static_cast<short>(interface.flags); break;
    case SIOCGIFMTU: answer.ifr_mtu = static_cast<int>(interface.mtu); break;
    case SIOCGIFTXQLEN: answer.ifr_qlen = 0; break;
    case SIOCGIFBRDADDR: store_ipv4(interface.broadcast(), answer.ifr_addr); break;
    case SIOCGIFNETMASK: store_ipv4(interface.mask(), answer.ifr_addr); break;
    case SIOCGIFHWADDR:
      answer.ifr_hwaddr = {.sa_family = interface.hardware_type};
      std::ranges::copy(interface.hardware_address, answer.ifr_hwaddr.sa_data);
      break;
    default: store_ipv4(interface.address, answer.ifr_addr);
  }
}

}  // namespace

std::array<Interface, 2> interfaces() {
  const uint32_t node = state().settings.node;
  constexpr uint32_t kUp = IFF_UP | IFF_RUNNING;
  return {{{1, "lo", ARPHRD_LOOPBACK, kUp | IFF_LOOPBACK, 65'536, {}, INADDR_LOOPBACK, 8},
           {2,
            "eth0",
            ARPHRD_ETHER,
            kUp | IFF_BROADCAST,
            1500,
            {2, 0, 127, 77, 0, static_cast<uint8_t>(node)},
            channel::kNodeNetwork + node,
            24}}};
}

bool describes_interfaces(unsigned request) {
  constexpr unsigned kRequests[] = {SIOCGIFCONF,   SIOCGIFNAME,    SIOCGIFINDEX,   SIOCGIFFLAGS,
                                    SIOCGIFADDR,   SIOCGIFDSTADDR, SIOCGIFBRDADDR, SIOCGIFNETMASK,
                                    SIOCGIFHWADDR, SIOCGIFMTU,     SIOCGIFTXQLEN};
  return std::ranges::count(kRequests, request) != 0;
}

long interface_ioctl(unsigned request, void* argument) {
  if (argument == nullptr) return -EFAULT;
  if (request == SIOCGIFCONF) return list_interfaces(*static_cast<ifconf*>(argument));
  ifreq& asked = *static_cast<ifreq*>(argument);
  asked.ifr_name[IFNAMSIZ - 1] = '\0';
  for (const Interface& interface : interfaces()) {
    if (request == SIOCGIFNAME ? asked.ifr_ifindex != interface.index
                               : interface.name != asked.ifr_name)
      continue;
    describe_interface(interface, request, asked);
    return 0;
  }
  return -ENODEV;
}

bool is_interface_table(std::string_view name) {
  return name == "dev" || name == "if_inet6" || name == "route";
}

void write_interface_table(std::string_view name, ByteQueue& rows) {
  if (name == "if_inet6")
    return rows.append("00000000000000000000000000000001 01 80 10 80       lo\n");
  if (name == "route")
    return rows.append("eth0\t00004D7F\t00000000\t0001\t0\t0\t0\t00FFFFFF\t0\t0\t0\n");
  for (const Interface& interface : interfaces()) {
    rows.append(Text<64>() << "  " << interface.name << ": 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0\n");
  }
}

}  // namespace met::kernel
