// Signals wait in the virtual kernel until their thread has the turn and leaves a call. Only then
// is a real one raised, so that Linux builds the handler's frame, or ends the process.
#pragma once

#include <csignal>

#include "kernel/state.hpp"

namespace met::kernel {

inline constexpr uintptr_t kDefault = 0;
inline constexpr uintptr_t kIgnore = 1;

constexpr bool is_signal(int number) { return number >= 1 && number <= kLastSignal; }
constexpr SignalSet signal_bit(int signal) { return SignalSet{1} << (signal - 1); }

inline constexpr SignalSet kUnblockable = signal_bit(SIGKILL) | signal_bit(SIGSTOP);

// The real signals that the library needs: their real handlers are its own, and they are never
// really blocked. The program can still use them.
inline constexpr int kSpinSignal = kLastSignal;
inline constexpr SignalSet kReserved =
    signal_bit(SIGSYS) | signal_bit(SIGSEGV) | signal_bit(kSpinSignal);

// A call that takes a set of signals is also told its size.
constexpr bool is_bad_set(const SignalSet* set, size_t set_bytes) {
  return set != nullptr && set_bytes != sizeof(SignalSet);
}

constexpr SignalSet real_mask(SignalSet blocked) { return blocked & ~kReserved; }
void set_real_mask(SignalSet blocked);

inline SignalSet pending_for(const Thread& thread) {
  return thread.signals.set | thread.process->signals.set;
}

inline bool has_signal_due(const Thread& thread) {
  return (pending_for(thread) & ~thread.blocked) != 0;
}

// The same after dropping those that are ignored, which end no wait.
bool is_interrupted(Thread& thread);

// Below this, a signal that is already pending is not queued again.
inline constexpr int kFirstRealTimeSignal = 32;

// Whether the process has as many queued signals and timers as RLIMIT_SIGPENDING allows.
bool is_signal_queue_full(const Process& process);

// A signal as the current process sends it.
siginfo_t signal_from_self(int signal, int code);

void send_signal(Thread& thread, const siginfo_t& info);
void send_signal(Process& process, const siginfo_t& info);

bool is_ignored(const Process& process, int signal);
void discard_pending(Process& process, int signal);

// Removes the current thread's first pending signal of `wanted`.
bool take_signal(SignalSet wanted, siginfo_t& info);

// Puts off a real signal that came from outside. Safe on any thread, at any moment.
void note_arrived_signal(int signal);
void send_arrived_signals();

inline void collect_arrived_signals() {
  if (state().has_arrivals.load(std::memory_order_relaxed)) [[unlikely]]
    send_arrived_signals();
}

// Whether the current thread has to call raise_due_signal on its way out of the kernel.
inline bool leaves_with_signal() {
  collect_arrived_signals();
  return has_signal_due(current_thread());
}

// Raises the first due signal with all real signals blocked. It arrives when the caller restores
// the real mask. Returns whether an interrupted call starts again.
bool raise_due_signal();

// Replaces the mask for one call such as ppoll. If a signal ends the call, the mask stays until
// the handler runs.
class TemporaryMask {
 public:
  explicit TemporaryMask(const SignalSet* mask) : replaced_(mask != nullptr) {
    if (!replaced_) return;
    Thread& self = current_thread();
    self.saved_blocked = self.blocked;
    self.blocked = *mask & ~kUnblockable;
  }

  [[nodiscard]] long finish(long result) const {
    if (!replaced_) return result;
    Thread& self = current_thread();
    self.restores_blocked = result == -EINTR;
    if (!self.restores_blocked) self.blocked = self.saved_blocked;
    return result;
  }

 private:
  bool replaced_;
};

}  // namespace met::kernel
