// Stands between Linux and the program's signal handlers, so that they run only on the thread that
// has the turn, and never in the middle of the virtual kernel.
#pragma once

#include <csignal>

#include "entry/trap_stack.hpp"
#include "kernel/tasks/signals.hpp"

namespace met::entry {

// The real handler of every signal that the program handles.
void on_signal(int signal, siginfo_t* info, void* context);

// For the rt_sigreturn with which a program's handler ends, on the context that it returns to.
void leave_handler(ucontext_t& context);

// From a real handler: the signal ends the process, as if there were none.
void end_by(int signal, const siginfo_t& info);

// For a program that has just started, and so has no handler for SIGSEGV.
void catch_faults();

// Sets a real handler that returns without being trapped.
long set_real_handler(int signal, Handler handler, uint64_t flags, kernel::SignalSet blocked);

// Linux's mask is the first word of libc's.
inline kernel::SignalSet& mask_in(ucontext_t& context) { return context.uc_sigmask.__val[0]; }

// Makes a return from that frame give Linux the current thread's mask.
inline void restore_mask_with(ucontext_t& context) {
  kernel::Thread& self = kernel::current_thread();
  mask_in(context) = self.real_mask = kernel::real_mask(self.blocked);
}

// Outside a trap: runs the handlers of the signals that are due, and returns whether an
// interrupted call starts again.
inline bool deliver_due_signal() {
  if (!kernel::leaves_with_signal()) [[likely]]
    return true;
  const bool restarts = kernel::raise_due_signal();
  kernel::set_real_mask(kernel::current_thread().blocked);
  return restarts;
}

long sys_sigaction(int signal, const kernel::SignalAction* action, kernel::SignalAction* old,
                   size_t set_bytes);

}  // namespace met::entry
