#include "kernel/tasks/signal_calls.hpp"

#include "kernel/base/real.hpp"
#include "kernel/tasks/identity.hpp"
#include "kernel/tasks/scheduler.hpp"
#include "kernel/tasks/signals.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

const Process& process_of(const Process* process) { return *process; }
const Process& process_of(const Thread* thread) { return *thread->process; }

// Signal 0 only asks whether the target exists.
template <typename Target>
long send_to(Target* target, int signal, siginfo_t info) {
  if (target == nullptr) return -ESRCH;
  if (signal == 0) return 0;
  if (!is_signal(signal)) return -EINVAL;
  // kill never fails for lack of room.
  if (signal >= kFirstRealTimeSignal && is_signal_queue_full(process_of(target))) {
    return info.si_code == SI_USER ? 0 : -EAGAIN;
  }
  info.si_signo = signal;
  send_signal(*target, info);
  return 0;
}

long send_to_thread(pid_t process_id, pid_t thread_id, int signal, const siginfo_t& info) {
  if (process_id <= 0 || thread_id <= 0) return -EINVAL;
  Thread* thread = find_thread(thread_id);
  if (thread != nullptr && thread->process != find_process(process_id)) return -ESRCH;
  return send_to(thread, signal, info);
}

// Only to itself may a thread send what looks as if it came from the kernel or from kill.
bool is_forged(const siginfo_t& info, pid_t target) {
  return (info.si_code >= 0 || info.si_code == SI_TKILL) &&
         find_thread(target) != &current_thread();
}

}  // namespace

void learn_inherited_signals() {
  for (int signal = 1; signal <= kLastSignal; ++signal) {
    real(SYS_rt_sigaction, signal, nullptr, &current_process().actions[signal], sizeof(SignalSet));
  }
  real(SYS_rt_sigprocmask, SIG_BLOCK, nullptr, &current_thread().blocked, sizeof(SignalSet));
}

long sys_sigprocmask(int how, const SignalSet* set, SignalSet* old, size_t set_bytes) {
  if (set_bytes != sizeof(SignalSet)) return -EINVAL;
  SignalSet& blocked = current_thread().blocked;
  const SignalSet before = blocked;
  if (set != nullptr) {
    switch (how) {
      case SIG_BLOCK: blocked |= *set; break;
      case SIG_UNBLOCK: blocked &= ~*set; break;
      case SIG_SETMASK: blocked = *set; break;
      // Linux tells a bad pointer from a bad `how`, which is how unwinders probe memory.
      default: return real(SYS_rt_sigprocmask, how, set, nullptr, set_bytes);
    }
    blocked &= ~kUnblockable;
  }
  if (old != nullptr) *old = before;
  return 0;
}

long sys_sigpending(SignalSet* set, size_t set_bytes) {
  if (set_bytes > sizeof(SignalSet)) return -EINVAL;
  if (set == nullptr) return -EFAULT;
  const SignalSet pending = pending_for(current_thread()) & current_thread().blocked;
  std::memcpy(set, &pending, set_bytes);
  return 0;
}

long sys_pause() {
  block(Wait::kSleep);
  return -EINTR;
}

long sys_sigsuspend(const SignalSet* mask, size_t set_bytes) {
  if (set_bytes != sizeof(SignalSet)) return -EINVAL;
  if (mask == nullptr) return -EFAULT;
  const TemporaryMask temporary(mask);
  return temporary.finish(sys_pause());
}

long sys_sigtimedwait(const SignalSet* wanted, siginfo_t* info, const timespec* timeout,
                      size_t set_bytes) {
  if (set_bytes != sizeof(SignalSet)) return -EINVAL;
  if (wanted == nullptr) return -EFAULT;
  const int64_t timeout_ns = timeout == nullptr ? kNever : to_ns(*timeout);
  if (timeout_ns < 0) return -EINVAL;
  const int64_t deadline_ns = deadline_after(timeout_ns);
  const SignalSet awaited = *wanted & ~kUnblockable;
  siginfo_t taken;
  for (Woken woken = Woken::kEvent; !take_signal(awaited, taken);) {
    if (woken != Woken::kEvent) return woken == Woken::kTimeout ? -EAGAIN : -EINTR;
    current_thread().awaited = awaited;
    woken = block(Wait::kQueue, deadline_ns);
    current_thread().awaited = 0;
  }
  if (info != nullptr) *info = taken;
  return taken.si_signo;
}

long sys_kill(pid_t id, int signal) {
  const siginfo_t info = signal_from_self(signal, SI_USER);
  if (id == kOutsideParent) return signal == 0 ? 0 : -EPERM;
  if (id > 0) {
    Process* process = process_with(id);
    // A program that took a process outside the node for dead might remove its files.
    if (process == nullptr && signal == 0) return real(SYS_kill, id, 0);
    return send_to(process, signal, info);
  }
  if (id == INT_MIN) return -ESRCH;
  Process& self = current_process();
  const pid_t group = id == 0 ? self.group : -id;
  long result = -ESRCH;
  for (Process& process : state().processes) {
    if (id == -1 ? &process != &self : process.group == group) {
      result = send_to(&process, signal, info);
    }
  }
  return result;
}

long sys_tkill(pid_t thread_id, int signal) {
  if (thread_id <= 0) return -EINVAL;
  return send_to(find_thread(thread_id), signal, signal_from_self(signal, SI_TKILL));
}

long sys_tgkill(pid_t process_id, pid_t thread_id, int signal) {
  return send_to_thread(process_id, thread_id, signal, signal_from_self(signal, SI_TKILL));
}

long sys_tgsigqueueinfo(pid_t process_id, pid_t thread_id, int signal, const siginfo_t* info) {
  if (info == nullptr) return -EFAULT;
  return is_forged(*info, thread_id) ? -EPERM
                                     : send_to_thread(process_id, thread_id, signal, *info);
}

long sys_sigqueueinfo(pid_t id, int signal, const siginfo_t* info) {
  if (info == nullptr) return -EFAULT;
  if (is_forged(*info, id)) return -EPERM;
  return send_to(id > 0 ? process_with(id) : nullptr, signal, *info);
}

}  // namespace met::kernel
