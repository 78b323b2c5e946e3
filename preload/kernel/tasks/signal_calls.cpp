#include "kernel/tasks/signal_calls.hpp"

#include "kernel/base/real.hpp"
#include "kernel/tasks/identity.hpp"
#include "kernel/tasks/scheduler.hpp"
#include "kernel/tasks/signals.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

// Signal 0 only asks whether the target exists.
template <typename Target>
long send_to(Target* target, int signal, siginfo_t info) {
  if (signal != 0 && !is_signal(signal)) return -EINVAL;
  if (target == nullptr) return -ESRCH;
  info.si_signo = signal;
  if (signal != 0) send_signal(*target, info);
  return 0;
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
      default: return -EINVAL;
    }
    blocked &= ~kUnblockable;
  }
  if (old != nullptr) *old = before;
  return 0;
}

long sys_sigpending(SignalSet* set) {
  if (set == nullptr) return -EFAULT;
  *set = pending_for(current_thread()) & current_thread().blocked;
  return 0;
}

long sys_sigsuspend(const SignalSet* mask) {
  const TemporaryMask temporary(mask);
  block(Wait::kSleep);
  return temporary.finish(-EINTR);
}

long sys_sigtimedwait(const SignalSet* wanted, siginfo_t* info, const timespec* timeout) {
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
    const Thread* thread = find_thread(id);
    Process* process = thread != nullptr ? thread->process : find_process(id);
    // A program that took a process outside the node for dead might remove its files.
    if (process == nullptr && signal == 0) return real(SYS_kill, id, 0);
    return send_to(process, signal, info);
  }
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

long sys_tgkill(pid_t process_id, pid_t thread_id, int signal, const siginfo_t* info) {
  Thread* thread = find_thread(thread_id);
  if (thread != nullptr && process_id != 0 && thread->process != find_process(process_id)) {
    return -ESRCH;
  }
  return send_to(thread, signal, info != nullptr ? *info : signal_from_self(signal, SI_TKILL));
}

long sys_sigqueueinfo(pid_t id, int signal, const siginfo_t* info) {
  return info == nullptr ? -EFAULT : send_to(find_process(id), signal, *info);
}

}  // namespace met::kernel
