// Lets one side sleep until the other has done something, with no system call while it is awake.
// The futex calls are the caller's, as the preload library makes them without libc.
//
//   sleeper:  arm(); if (there is still nothing to do) futex_wait(word(), kArmed); disarm();
//   other:    change a ring; if (ring()) futex_wake(word());
#pragma once

#include <atomic>
#include <cstdint>

namespace met::channel {

class Doorbell {
 public:
  static constexpr uint32_t kArmed = 1;

  // Both sides exchange, so one of them always sees what the other did before.
  void arm() { state_.exchange(kArmed, std::memory_order_acq_rel); }
  void disarm() { state_.exchange(0, std::memory_order_acq_rel); }

  // True if the sleeper has to be woken.
  [[nodiscard]] bool ring() { return state_.exchange(0, std::memory_order_acq_rel) == kArmed; }

  std::atomic<uint32_t>* word() { return &state_; }

 private:
  std::atomic<uint32_t> state_;
};

}  // namespace met::channel
