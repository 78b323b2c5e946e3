#include "kernel/tasks/signals.hpp"

#include <sys/resource.h>

#include <bit>

#include "kernel/outputs.hpp"
#include "kernel/tasks/futex.hpp"
#include "kernel/tasks/identity.hpp"
#include "kernel/tasks/scheduler.hpp"

namespace met::kernel {
namespace {

// Where RLIMIT_SIGPENDING is higher. Taking a signal costs time for each that is left.
constexpr rlim_t kMostQueuedSignals = 16'384;

constexpr SignalSet kIgnoredByDefault =
    signal_bit(SIGCHLD) | signal_bit(SIGURG) | signal_bit(SIGWINCH) | signal_bit(SIGCONT);
constexpr SignalSet kStopping =
    signal_bit(SIGSTOP) | signal_bit(SIGTSTP) | signal_bit(SIGTTIN) | signal_bit(SIGTTOU);

bool is_same_timer(const siginfo_t& left, const siginfo_t& right) {
  return left.si_code == SI_TIMER && right.si_code == SI_TIMER &&
         left.si_timerid == right.si_timerid;
}

void add(PendingSignals& pending, const siginfo_t& info) {
  for (siginfo_t& queued : pending.queue) {
    if (queued.si_signo != info.si_signo) continue;
    if (is_same_timer(queued, info)) {
      const int64_t overruns = int64_t{queued.si_overrun} + info.si_overrun + 1;
      queued.si_overrun = static_cast<int>(std::min<int64_t>(overruns, INT_MAX));
      return;
    }
    if (info.si_signo < kFirstRealTimeSignal) return;
  }
  pending.set |= signal_bit(info.si_signo);
  pending.queue.push_back(info);
  for (SignalFile& file : state().signal_files) {
    if ((file.wanted & signal_bit(info.si_signo)) != 0) notify(file, kReadable);
  }
}

bool take(PendingSignals& pending, SignalSet wanted, siginfo_t& info) {
  if ((pending.set & wanted) == 0) return false;
  const int signal = std::countr_zero(pending.set & wanted) + 1;
  const auto matches = [=](const siginfo_t& queued) { return queued.si_signo == signal; };
  siginfo_t* first = std::find_if(pending.queue.begin(), pending.queue.end(), matches);
  info = *first;
  pending.queue.erase(first);
  if (std::none_of(pending.queue.begin(), pending.queue.end(), matches)) {
    pending.set &= ~signal_bit(signal);
  }
  return true;
}

void discard(PendingSignals& pending, int signal) {
  siginfo_t info;
  while (take(pending, signal_bit(signal), info)) continue;
}

bool accepts(const Thread& thread, int signal) {
  return ((~thread.blocked | thread.awaited) & signal_bit(signal)) != 0;
}

}  // namespace

void set_real_mask(SignalSet blocked) {
  const SignalSet mask = current_thread().real_mask = real_mask(blocked);
  real(SYS_rt_sigprocmask, SIG_SETMASK, &mask, nullptr, sizeof mask);
}

siginfo_t signal_from_self(int signal, int code) {
  siginfo_t info = {};
  info.si_signo = signal;
  info.si_code = code;
  info.si_pid = current_process().id;
  info.si_uid = real(SYS_getuid);
  return info;
}

bool is_ignored(const Process& process, int signal) {
  const uintptr_t handler = process.actions[signal].handler;
  return handler == kIgnore ||
         (handler == kDefault && ((kIgnoredByDefault | kStopping) & signal_bit(signal)) != 0);
}

bool is_interrupted(Thread& thread) {
  for (SignalSet due = pending_for(thread) & ~thread.blocked; due != 0; due &= due - 1) {
    const int signal = std::countr_zero(due) + 1;
    if (!is_ignored(*thread.process, signal)) return true;
    discard(thread.signals, signal);
    discard(thread.process->signals, signal);
  }
  return false;
}

bool is_signal_queue_full(const Process& process) {
  size_t count = process.signals.queue.size() + process.created_timers;
  for (const Thread& thread : process.threads) count += thread.signals.queue.size();
  rlimit limit = {};
  real(SYS_getrlimit, RLIMIT_SIGPENDING, &limit);
  return count >= std::min(limit.rlim_cur, kMostQueuedSignals);
}

void send_signal(Thread& thread, const siginfo_t& info) {
  const int signal = info.si_signo;
  if ((kStopping & signal_bit(signal)) != 0 &&
      thread.process->actions[signal].handler == kDefault) {
    report_unsupported("a signal that stops a process: it is ignored");
  }
  const bool blocked = (thread.blocked & signal_bit(signal)) != 0;
  if (!blocked && is_ignored(*thread.process, signal)) return;
  add(thread.signals, info);
  if (accepts(thread, signal) && is_interruptible(thread.wait)) wake(thread, Woken::kSignal);
}

void send_signal(Process& process, const siginfo_t& info) {
  if (process.ended) return;
  for (Thread& thread : process.threads) {
    if (!accepts(thread, info.si_signo)) continue;
    send_signal(thread, info);
    return;
  }
  add(process.signals, info);
}

void discard_pending(Process& process, int signal) {
  discard(process.signals, signal);
  for (Thread& thread : process.threads) discard(thread.signals, signal);
}

bool take_signal(SignalSet wanted, siginfo_t& info) {
  const bool taken =
      take(current_thread().signals, wanted, info) || take(current_process().signals, wanted, info);
  if (taken && info.si_code == SI_TIMER) note_overruns(info.si_timerid, info.si_overrun);
  return taken;
}

void note_arrived_signal(int signal) {
  const uint64_t arrival = static_cast<uint64_t>(real(SYS_getpid)) << 8 | signal;
  for (std::atomic<uint64_t>& slot : state().arrivals) {
    uint64_t held = 0;
    if (slot.compare_exchange_strong(held, arrival) || held == arrival) break;
  }
  state().has_arrivals = true;
}

void send_arrived_signals() {
  state().has_arrivals = false;
  for (std::atomic<uint64_t>& slot : state().arrivals) {
    const uint64_t arrival = slot.exchange(0);
    Process* process = arrival == 0 ? nullptr : find_process(static_cast<pid_t>(arrival >> 8));
    if (process == nullptr) continue;
    siginfo_t info = {};
    info.si_signo = static_cast<int>(arrival & 0xff);
    // A write to a real pipe has just raised it, on this thread.
    if (info.si_signo == SIGPIPE && process == &current_process()) {
      send_signal(current_thread(), info);
    } else {
      send_signal(*process, info);
    }
  }
}

bool raise_due_signal() {
  Thread& self = current_thread();
  Process& process = current_process();
  siginfo_t info;
  while (take_signal(~self.blocked, info)) {
    const int signal = info.si_signo;
    if (is_ignored(process, signal)) continue;
    const SignalAction& action = process.actions[signal];
    if (action.handler == kDefault) {
      process.wait_status = signal;
      release_robust_mutexes(process);
      // A reserved signal still has the library's handler.
      real(SYS_rt_sigaction, signal, &action, nullptr, sizeof(SignalSet));
    }
    self.delivering = info;
    const SignalSet all = ~SignalSet{0};
    real(SYS_rt_sigprocmask, SIG_SETMASK, &all, nullptr, sizeof all);
    real(SYS_tgkill, process.real_id, state().carrier->real_id, signal);
    return (action.flags & SA_RESTART) != 0;
  }
  if (self.restores_blocked) self.blocked = self.saved_blocked;
  self.restores_blocked = false;
  return true;
}

}  // namespace met::kernel
