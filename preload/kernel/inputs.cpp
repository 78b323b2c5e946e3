#include "kernel/inputs.hpp"

#include "kernel/net/datagram.hpp"
#include "kernel/net/opening.hpp"
#include "kernel/net/stream.hpp"
#include "kernel/outputs.hpp"
#include "kernel/random.hpp"
#include "kernel/snapshot/snapshot.hpp"
#include "kernel/tasks/scheduler.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

using channel::Input;
using channel::Peeked;
using channel::Record;

[[noreturn]] void fail_corrupt() { fail("the node overwrote its channel to the controller"); }

template <typename Payload>
Payload payload_of(const Record& record) {
  if (record.header.payload_bytes < sizeof(Payload)) fail_corrupt();
  Payload payload;
  std::memcpy(&payload, record.payload, sizeof payload);
  return payload;
}

std::string_view bytes_of(const Record& record, size_t offset = 0) {
  return {record.payload + offset, record.header.payload_bytes - offset};
}

void apply_to_connection(const Record& record) {
  Socket* socket = find_connection(record.header.connection);
  if (socket == nullptr) return;
  switch (static_cast<Input>(record.header.kind)) {
    case Input::kData: receive_data(*socket, bytes_of(record)); break;
    case Input::kConnected: complete_connect(*socket, payload_of<channel::Opening>(record)); break;
    case Input::kRefused: refuse_connect(*socket, payload_of<int32_t>(record)); break;
    case Input::kFinish: receive_finish(*socket); break;
    case Input::kReset: receive_reset(*socket); break;
    case Input::kCredit: receive_credit(*socket, payload_of<uint64_t>(record)); break;
    default: fail_corrupt();
  }
}

void apply(const Record& record) {
  switch (static_cast<Input>(record.header.kind)) {
    case Input::kWake: break;
    case Input::kFaults: wake_held(); break;
    case Input::kAccept:
      receive_connection(record.header.connection, payload_of<channel::Opening>(record));
      break;
    case Input::kClock: move_clock_to(payload_of<int64_t>(record)); break;
    case Input::kRewind:
      ++state().rewinds;
      reseed_randomness();
      refill_windows();
      break;
    case Input::kDatagram: {
      const auto route = payload_of<channel::Route>(record);
      receive_datagram(route, bytes_of(record, sizeof route));
      break;
    }
    default: apply_to_connection(record);
  }
}

Record next_input() {
  Record record = {};
  Peeked peeked = Peeked::kEmpty;
  const auto arrived = [&] {
    peeked = state().inputs.peek(record);
    return peeked != Peeked::kEmpty;
  };
  if (!arrived()) await_controller(arrived);
  if (peeked == Peeked::kCorrupt) fail_corrupt();
  return record;
}

}  // namespace

channel::Restoration next_restoration() {
  const Record record = next_input();
  const auto request = payload_of<channel::Restoration>(record);
  state().inputs.pop(record);
  return request;
}

void take_next_step() {
  segment().faults.has_held_thread = !state().held.empty();
  emit(Output::kIdle, 0, earliest_deadline_ns());
  state().step = {};
  ++state().steps;
  for (bool ended = false; !ended;) {
    const Record record = next_input();
    if (static_cast<Input>(record.header.kind) == Input::kSnapshot) [[unlikely]] {
      state().inputs.pop(record);
      become_snapshot();
      emit(Output::kIdle, 0, earliest_deadline_ns());
      continue;
    }
    apply(record);
    state().inputs.pop(record);
    ended = (record.header.flags & channel::kEndsStep) != 0;
  }
}

}  // namespace met::kernel
