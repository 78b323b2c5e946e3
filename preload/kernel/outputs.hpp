// What the node tells the controller.
#pragma once

#include <string_view>

#include "channel/records.hpp"
#include "kernel/base/real.hpp"
#include "kernel/state.hpp"

namespace met::kernel {

using channel::Output;

void wake_controller();

// Wakes the controller, and sleeps until it has made `ready()` true.
template <typename Ready>
void await_controller(Ready ready) {
  channel::Doorbell& bell = segment().node_bell;
  do {
    wake_controller();
    bell.arm();
    if (!ready()) real(SYS_futex, bell.word(), FUTEX_WAIT, channel::Doorbell::kArmed, nullptr);
    bell.disarm();
  } while (!ready());
}

// Space for the payload of the next record. Waits while the ring is full.
inline char* reserve_output(size_t payload_bytes) {
  const auto reserve = [=] { return state().outputs.reserve(payload_bytes); };
  if (char* space = reserve()) return space;
  await_controller([&] { return reserve() != nullptr; });
  return reserve();
}

inline void commit_output(Output kind, uint32_t connection, size_t payload_bytes) {
  state().outputs.commit({.kind = static_cast<uint8_t>(kind),
                          .connection = connection,
                          .payload_bytes = static_cast<uint32_t>(payload_bytes)});
}

inline void emit(Output kind, uint32_t connection) {
  reserve_output(0);
  commit_output(kind, connection, 0);
}

template <typename Payload>
void emit(Output kind, uint32_t connection, const Payload& payload) {
  std::memcpy(reserve_output(sizeof payload), &payload, sizeof payload);
  commit_output(kind, connection, sizeof payload);
}

template <typename Head>
void emit_with_bytes(Output kind, const Head& head, std::string_view bytes) {
  char* space = reserve_output(sizeof head + bytes.size());
  std::memcpy(space, &head, sizeof head);
  std::copy(bytes.begin(), bytes.end(), space + sizeof head);
  commit_output(kind, 0, sizeof head + bytes.size());
}

// Names a call that is not emulated and what happens in its place. Each text is sent once.
void report_unsupported(std::string_view text);

// The same for an option or flag that is taken and has no effect, and for a call that goes to Linux
// though it may wait there, or show or change what is outside the node.
void report_ignored(std::string_view option);
void report_passed(std::string_view call);

// Reports a call that fails with `error` only because it is not emulated, and returns `error`.
long refuse(std::string_view call, long error);

// Keeps it for the report of a run that does not repeat.
void note_real_reading(std::string_view call, std::string_view object);

// Ends the process, as the node cannot be controlled.
[[noreturn]] void fail(std::string_view reason);

// The same, before there is a channel to say it on.
[[noreturn]] void fail_unattached(std::string_view reason);

}  // namespace met::kernel
