#include "kernel/files/parcels.hpp"

#include <utility>

#include "kernel/files/descriptors.hpp"
#include "kernel/files/passing.hpp"
#include "kernel/files/real_files.hpp"
#include "kernel/outputs.hpp"

namespace met::kernel {
namespace {

// Linux's limit for one message.
constexpr size_t kMostPassed = 253;
// Far more than the pair can hold.
constexpr int kMostParcels = 100'000;

// The first parcel of the queue, taken out of it.
struct Arrival {
  Arrival(const Arrival&) = delete;
  Arrival& operator=(const Arrival&) = delete;
  explicit Arrival(int flags) {
    real(SYS_recvmsg, current_process().hidden[kHiddenParcelsOut], &message,
         flags & MSG_CMSG_CLOEXEC);
  }

  void send_again() const {
    real(SYS_sendmsg, current_process().hidden[kHiddenParcelsIn], &message, 0);
  }

  uint32_t parcel = 0;
  iovec part = {&parcel, sizeof parcel};
  alignas(cmsghdr) char control[CMSG_SPACE(kMostPassed * sizeof(int))] = {};
  msghdr message = {
      .msg_iov = &part, .msg_iovlen = 1, .msg_control = control, .msg_controllen = sizeof control};
};

void hand_out(const Arrival& arrival, msghdr* message, size_t room, int flags) {
  char* place = message == nullptr ? nullptr : static_cast<char*>(message->msg_control);
  const size_t fitting =
      place == nullptr || room < CMSG_LEN(0) ? 0 : (room - CMSG_LEN(0)) / sizeof(int);
  size_t count = 0;
  for_each_descriptor(arrival.message, [&](int number) {
    if (count < fitting) {
      adopt_passed_file(number, flags);
      std::memcpy(place + CMSG_LEN(count++ * sizeof number), &number, sizeof number);
      return;
    }
    if ((flags & MSG_PEEK) == 0) drop_passed_file(number);
    real(SYS_close, number);
    if (message != nullptr) message->msg_flags |= MSG_CTRUNC;
  });
  if (message != nullptr) message->msg_flags |= arrival.message.msg_flags & MSG_CTRUNC;
  if (count == 0) return;
  const cmsghdr header = {CMSG_LEN(count * sizeof(int)), SOL_SOCKET, SCM_RIGHTS};
  std::memcpy(place, &header, sizeof header);
  message->msg_controllen = std::min(room, CMSG_SPACE(count * sizeof(int)));
}

}  // namespace

void open_parcel_queue() {
  int ends[2] = {};
  if (real(SYS_socketpair, AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK, 0, ends) != 0)
    fail("the library cannot open a socket pair");
  hide_descriptor(kHiddenParcelsIn, ends[0]);
  hide_descriptor(kHiddenParcelsOut, ends[1]);
}

long make_parcel(const msghdr& message) {
  uint32_t parcel = ++state().parcels_sent;
  iovec part = {&parcel, sizeof parcel};
  const msghdr carried = {.msg_iov = &part,
                          .msg_iovlen = 1,
                          .msg_control = message.msg_control,
                          .msg_controllen = message.msg_controllen};
  const long result =
      send_with_descriptors({SYS_sendmsg, {current_process().hidden[kHiddenParcelsIn], &carried}},
                            [](const Call& call) { return real(call); });
  if (result == -EAGAIN)
    return refuse("passing descriptors while hundreds of messages with others are unread",
                  -ETOOMANYREFS);
  if (result < 0) return result;
  current_thread().parcel = parcel;
  return 0;
}

uint32_t take_parcel() { return std::exchange(current_thread().parcel, 0); }

void open_parcel(uint32_t parcel, msghdr* message, size_t room, int flags) {
  // Those of other sockets go round to the back.
  for (int count = 0; count < kMostParcels; ++count) {
    const Arrival arrival(flags);
    if (arrival.parcel == 0) return;
    if (arrival.parcel != parcel || (flags & MSG_PEEK) != 0) arrival.send_again();
    if (arrival.parcel == parcel) {
      // Closing a passed pipe may end another thread's wait.
      note_real_change();
      return hand_out(arrival, message, room, flags);
    }
    for_each_descriptor(arrival.message, [](int number) { real(SYS_close, number); });
  }
}

long refuse_passing_to_other_node() {
  return refuse("passing descriptors to another node", -EOPNOTSUPP);
}

}  // namespace met::kernel
