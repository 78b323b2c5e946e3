#include "kernel/net/routing.hpp"

#include <linux/rtnetlink.h>
#include <netinet/in.h>

#include "kernel/net/datagram.hpp"
#include "kernel/net/interfaces.hpp"
#include "kernel/outputs.hpp"

namespace met::kernel {
namespace {

// Of a link: its state is "up", and so is its lower layer.
constexpr uint8_t kLinkIsUp = 6;
constexpr uint32_t kLowerLayerIsUp = 1U << 16U;

// One message to the program. It is sent as it goes out of scope.
class Answer {
 public:
  template <typename Body>
  Answer(Socket& socket, const nlmsghdr& request, uint16_t type, const Body& body)
      : socket_(socket) {
    const bool is_part = (request.nlmsg_flags & NLM_F_DUMP) != 0 && type != NLMSG_ERROR;
    header_ = {.nlmsg_type = type,
               .nlmsg_flags = static_cast<uint16_t>(is_part ? NLM_F_MULTI : 0),
               .nlmsg_seq = request.nlmsg_seq};
    std::memcpy(&header_.nlmsg_pid, socket.local.bytes, sizeof header_.nlmsg_pid);
    append(&body, sizeof body);
  }
  Answer(const Answer&) = delete;
  Answer& operator=(const Answer&) = delete;
  ~Answer() {
    header_.nlmsg_len = size_;
    std::memcpy(bytes_, &header_, sizeof header_);
    queue_datagram(socket_, {}, {bytes_, size_});
  }

  template <typename Value>
  Answer& with(uint16_t type, const Value& value) {
    return with_bytes(type, &value, sizeof value);
  }
  Answer& with_ipv4(uint16_t type, uint32_t address) {
    return with(type, __builtin_bswap32(address));
  }
  // The name is a literal, and so ends in a zero byte.
  Answer& with_name(uint16_t type, std::string_view name) {
    return with_bytes(type, name.begin(), name.size() + 1);
  }

 private:
  Answer& with_bytes(uint16_t type, const void* value, size_t size) {
    const rtattr attribute = {static_cast<uint16_t>(RTA_LENGTH(size)), type};
    append(&attribute, sizeof attribute);
    append(value, size);
    return *this;
  }

  void append(const void* bytes, size_t size) {
    std::memcpy(bytes_ + size_, bytes, size);
    size_ += NLMSG_ALIGN(size);
  }

  Socket& socket_;
  nlmsghdr header_;
  char bytes_[256] = {};
  size_t size_ = sizeof(nlmsghdr);
};

void tell_link(Socket& socket, const nlmsghdr& request, const Interface& interface) {
  Answer(socket, request, RTM_NEWLINK,
         ifinfomsg{.ifi_type = interface.hardware_type,
                   .ifi_index = interface.index,
                   .ifi_flags = interface.flags | kLowerLayerIsUp})
      .with_name(IFLA_IFNAME, interface.name)
      .with(IFLA_MTU, interface.mtu)
      .with(IFLA_TXQLEN, uint32_t{0})
      .with(IFLA_OPERSTATE, kLinkIsUp)
      .with(IFLA_ADDRESS, interface.hardware_address);
}

void tell_addresses(Socket& socket, const nlmsghdr& request, int family,
                    const Interface& interface) {
  const uint8_t scope = interface.is_loopback() ? RT_SCOPE_HOST : RT_SCOPE_UNIVERSE;
  const auto index = static_cast<uint32_t>(interface.index);
  if (family != AF_INET6) {
    Answer answer(socket, request, RTM_NEWADDR,
                  ifaddrmsg{AF_INET, interface.prefix_bits, IFA_F_PERMANENT, scope, index});
    answer.with_ipv4(IFA_ADDRESS, interface.address)
        .with_ipv4(IFA_LOCAL, interface.address)
        .with_name(IFA_LABEL, interface.name);
    if (!interface.is_loopback()) answer.with_ipv4(IFA_BROADCAST, interface.broadcast());
  }
  if (family != AF_INET && interface.is_loopback()) {
    const in6_addr loopback = IN6ADDR_LOOPBACK_INIT;
    Answer(socket, request, RTM_NEWADDR, ifaddrmsg{AF_INET6, 128, IFA_F_PERMANENT, scope, index})
        .with(IFA_ADDRESS, loopback);
  }
}

void tell_route(Socket& socket, const nlmsghdr& request, const Interface& interface) {
  Answer(socket, request, RTM_NEWROUTE,
         rtmsg{AF_INET, interface.prefix_bits, 0, 0, RT_TABLE_MAIN, RTPROT_KERNEL, RT_SCOPE_LINK,
               RTN_UNICAST})
      .with_ipv4(RTA_DST, interface.address & interface.mask())
      .with_ipv4(RTA_PREFSRC, interface.address)
      .with(RTA_OIF, interface.index);
}

// Any other list, such as that of neighbours, is empty.
void dump(Socket& socket, const nlmsghdr& request, int family) {
  for (const Interface& interface : interfaces()) {
    if (request.nlmsg_type == RTM_GETLINK) tell_link(socket, request, interface);
    if (request.nlmsg_type == RTM_GETADDR) tell_addresses(socket, request, family, interface);
    if (request.nlmsg_type == RTM_GETROUTE && family != AF_INET6 && !interface.is_loopback())
      tell_route(socket, request, interface);
  }
  const Answer end(socket, request, NLMSG_DONE, 0);
}

// By its index, or else by a name among the attributes. Returns 0 or an error.
long tell_one_link(Socket& socket, const nlmsghdr& request, std::string_view body) {
  ifinfomsg wanted = {};
  std::memcpy(&wanted, body.data(), std::min(body.size(), sizeof wanted));
  for (const Interface& interface : interfaces()) {
    const std::string_view name(interface.name.begin(), interface.name.size() + 1);
    if (wanted.ifi_index != 0 ? wanted.ifi_index != interface.index
                              : body.find(name) == std::string_view::npos)
      continue;
    tell_link(socket, request, interface);
    return 0;
  }
  return -ENODEV;
}

void answer_request(Socket& socket, const nlmsghdr& request, std::string_view body) {
  // Each kind of thing has four requests: new, delete, get and set.
  const bool gets = request.nlmsg_type >= RTM_BASE && request.nlmsg_type % 4 == RTM_GETLINK % 4;
  if (gets && (request.nlmsg_flags & NLM_F_DUMP) != 0)
    return dump(socket, request, body.empty() ? AF_UNSPEC : body[0]);
  const long error = request.nlmsg_type == RTM_GETLINK
                         ? tell_one_link(socket, request, body)
                         : refuse("a routing request other than for a list or a link",
                                  gets ? -EOPNOTSUPP : -EPERM);
  if (error == 0 && (request.nlmsg_flags & NLM_F_ACK) == 0) return;
  const Answer verdict(socket, request, NLMSG_ERROR, nlmsgerr{static_cast<int>(error), request});
}

}  // namespace

long answer_routing_requests(Socket& socket, Buffers& buffers) {
  constexpr size_t kLargestRequestBytes = size_t{208} * 1024;
  const size_t size = buffers.remaining();
  if (size > kLargestRequestBytes) return -EMSGSIZE;
  ByteQueue requests;
  buffers.drain_to(requests.extend(size), size);
  for (nlmsghdr request; requests.size() >= sizeof request;) {
    std::memcpy(&request, requests.front(), sizeof request);
    if (request.nlmsg_len < sizeof request || request.nlmsg_len > requests.size()) break;
    answer_request(socket, request,
                   {requests.front() + sizeof request, request.nlmsg_len - sizeof request});
    requests.drop(std::min<size_t>(NLMSG_ALIGN(request.nlmsg_len), requests.size()));
  }
  return static_cast<long>(size);
}

}  // namespace met::kernel
