#include "entry/signal_handlers.hpp"

#include "entry/instructions.hpp"
#include "kernel/base/real.hpp"

// Unwinders know a signal frame by exactly these instructions, and look for their function from
// the byte before them. gdb knows it by this name.
asm(R"(
  .pushsection .text
  nop
  .globl __restore_rt
  .hidden __restore_rt
  .type __restore_rt, @function
__restore_rt:
  movq $15, %rax
  syscall
  hlt
  .popsection
)");

namespace met::entry {
namespace {

using kernel::current_process;
using kernel::current_thread;
using kernel::real;
using kernel::SignalAction;
using kernel::SignalSet;
using kernel::Thread;

constexpr uint64_t kHasRestorer = 0x0400'0000;
// Linux drops the others, so that a program can find out which it knows.
constexpr uint64_t kKnownFlags = SA_NOCLDSTOP | SA_NOCLDWAIT | SA_SIGINFO | SA_ONSTACK |
                                 SA_RESTART | SA_NODEFER | SA_RESETHAND | kHasRestorer;

bool is_fault(int signal, const siginfo_t& info) {
  return info.si_code > 0 && (signal == SIGSEGV || signal == SIGBUS || signal == SIGILL ||
                              signal == SIGFPE || signal == SIGTRAP || signal == SIGSYS);
}

bool was_raised_here(int signal, const siginfo_t& info) {
  return info.si_code == SI_TKILL && info.si_pid == real(SYS_getpid) &&
         current_thread().delivering.si_signo == signal;
}

void on_unhandled_fault(int signal, siginfo_t* info, void* context) {
  if (!serve_instruction(*info, *static_cast<ucontext_t*>(context))) end_by(signal, *info);
}

long install(int signal, const SignalAction& action) {
  const uint64_t kept = action.flags & (SA_ONSTACK | SA_NODEFER | SA_NOCLDSTOP | SA_NOCLDWAIT);
  if (signal == SIGSEGV) {
    return action.handler > kernel::kIgnore
               ? set_real_handler(signal, on_signal, kept | SA_NODEFER, action.mask)
               : set_real_handler(signal, on_unhandled_fault, SA_ONSTACK | SA_NODEFER, 0);
  }
  if ((kernel::signal_bit(signal) & kernel::kReserved) != 0) return 0;
  if (action.handler > kernel::kIgnore)
    return set_real_handler(signal, on_signal, kept, action.mask);
  const SignalAction plain = {.handler = action.handler, .flags = kept};
  return real(SYS_rt_sigaction, signal, &plain, nullptr, sizeof(SignalSet));
}

[[noreturn]] void run_handler(int signal, siginfo_t* info, ucontext_t& context) {
  Thread& self = current_thread();
  SignalAction& stored = current_process().actions[signal];
  const SignalAction action = stored;
  if ((action.flags & SA_RESETHAND) != 0) {
    stored.handler = kernel::kDefault;
    install(signal, stored);
  }
  mask_in(context) = self.restores_blocked ? self.saved_blocked : self.blocked;
  self.restores_blocked = false;
  self.blocked |= action.mask & ~kernel::kUnblockable;
  if ((action.flags & SA_NODEFER) == 0) self.blocked |= kernel::signal_bit(signal);

  self.real_mask = kernel::real_mask(self.blocked);
  enter_handler(reinterpret_cast<Handler>(action.handler), action.restorer, signal, info, &context);
}

}  // namespace

void end_by(int signal, const siginfo_t& info) {
  const SignalAction plain = {.handler = kernel::kDefault};
  real(SYS_rt_sigaction, signal, &plain, nullptr, sizeof(SignalSet));
  // A fault comes again, at the place that a core dump should show.
  if (signal != SIGSEGV || !is_fault(signal, info)) real(SYS_tkill, real(SYS_gettid), signal);
}

void catch_faults() { install(SIGSEGV, {}); }

void leave_handler(ucontext_t& context) {
  current_thread().blocked = mask_in(context) & ~kernel::kUnblockable;
  if (kernel::leaves_with_signal()) kernel::raise_due_signal();
  restore_mask_with(context);
  prepare_return(context);
}

void on_signal(int signal, siginfo_t* info, void* context) {
  if (signal == SIGSEGV && is_fault(signal, *info)) {
    if (serve_instruction(*info, *static_cast<ucontext_t*>(context))) return;
    if ((current_thread().blocked & kernel::signal_bit(signal)) != 0) return end_by(signal, *info);
  }
  if (was_raised_here(signal, *info)) {
    *info = current_thread().delivering;
    current_thread().delivering.si_signo = 0;
  } else if (!is_fault(signal, *info)) {
    // The virtual kernel tells of a child's end itself, at a moment that repeats.
    if (signal != SIGCHLD) kernel::note_arrived_signal(signal);
    return;
  } else if (current_process().actions[signal].handler <= kernel::kIgnore) {
    // Only SIGSYS, from a seccomp filter that the node has inherited, gets here without a handler.
    current_process().actions[signal].handler = kernel::kDefault;
    kernel::send_signal(current_thread(), *info);
    kernel::raise_due_signal();
    return;
  }
  run_handler(signal, info, *static_cast<ucontext_t*>(context));
}

long set_real_handler(int signal, Handler handler, uint64_t flags, SignalSet blocked) {
  // With SA_RESTART, a signal that is put off does not disturb a real call.
  const SignalAction action = {
      reinterpret_cast<uintptr_t>(handler), flags | SA_SIGINFO | SA_RESTART | kHasRestorer,
      reinterpret_cast<uintptr_t>(met_return_from_signal), kernel::real_mask(blocked)};
  return real(SYS_rt_sigaction, signal, &action, nullptr, sizeof(SignalSet));
}

long sys_sigaction(int signal, const SignalAction* action, SignalAction* old, size_t set_bytes) {
  if (set_bytes != sizeof(SignalSet) || !kernel::is_signal(signal)) return -EINVAL;
  kernel::Process& process = current_process();
  const SignalAction before = process.actions[signal];
  if (action != nullptr) {
    if (const long error = install(signal, *action)) return error;
    process.actions[signal] = {action->handler, action->flags & kKnownFlags, action->restorer,
                               action->mask & ~kernel::kUnblockable};
    if (kernel::is_ignored(process, signal)) kernel::discard_pending(process, signal);
  }
  if (old != nullptr) *old = before;
  return 0;
}

}  // namespace met::entry
