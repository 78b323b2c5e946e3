#include "entry/trap.hpp"

#include <linux/audit.h>
#include <sched.h>
#include <sys/prctl.h>

#include "entry/clone.hpp"
#include "entry/signal_handlers.hpp"
#include "entry/spin_watch.hpp"
#include "entry/trap_stack.hpp"
#include "kernel/outputs.hpp"
#include "kernel/system_call.hpp"
#include "kernel/tasks/lifecycle.hpp"

// The linker's names for the ends of the library's code.
extern "C" [[gnu::visibility("hidden")]] const char library_start[] asm("__ehdr_start");
extern "C" [[gnu::visibility("hidden")]] const char library_code_end[] asm("__etext");
asm(".hidden __ehdr_start, __etext");

namespace met::entry {
namespace {

using kernel::Call;
using kernel::current_thread;
using kernel::real;

// The si_code of a trapped call.
constexpr int kUserDispatch = 2;
constexpr greg_t kSyscallInstructionBytes = 2;

long serve(const Call& call, ucontext_t& context) {
  const auto& [a, b, c, d, e, f] = call.arguments;
  switch (call.number) {
    case SYS_clone: return sys_clone(context, {a, b, c, d, e});
    case SYS_fork: return sys_clone(context, {.flags = SIGCHLD});
    case SYS_vfork: return sys_clone(context, {.flags = CLONE_VM | CLONE_VFORK | SIGCHLD});
    case SYS_rt_sigaction: return sys_sigaction(a, b, c, d);
    case SYS_sigaltstack: return sys_sigaltstack(context, a, b);
    case SYS_exit:
      // Not through the scheduler first, which might give the stack to a new thread.
      give_back_trap_stack(current_thread().trap_stack);
      stop_watching_this_thread();
      kernel::sys_exit(a);
    default: return kernel::system_call(call);
  }
}

void on_trap(int signal, siginfo_t* info, void* raw_context) {
  if (info->si_code != kUserDispatch) {
    on_signal(signal, info, raw_context);
    return;
  }
  if (info->si_arch != AUDIT_ARCH_X86_64) kernel::fail("the node makes 32-bit system calls");
  auto& context = *static_cast<ucontext_t*>(raw_context);
  greg_t* registers = context.uc_mcontext.gregs;
  const Call call = {info->si_syscall,
                     {registers[REG_RDI], registers[REG_RSI], registers[REG_RDX],
                      registers[REG_R10], registers[REG_R8], registers[REG_R9]}};
  if (call.number == SYS_rt_sigreturn) {
    registers[REG_RIP] = reinterpret_cast<greg_t>(met_return_from_signal);
    return;
  }

  long result = serve(call, context);
  // The signal arrives as this handler returns, so its own sees the registers of the program.
  const bool restarts = !kernel::leaves_with_signal() || kernel::raise_due_signal();
  if (result == kernel::kRestartAlways || (result == kernel::kRestart && restarts)) {
    result = call.number;
    registers[REG_RIP] -= kSyscallInstructionBytes;
  } else if (result == kernel::kRestart) {
    result = -EINTR;
  }
  registers[REG_RAX] = result;
  mask_in(context) = kernel::real_mask(current_thread().blocked);
}

}  // namespace

bool is_library_code(uintptr_t address) {
  return address >= reinterpret_cast<uintptr_t>(library_start) &&
         address < reinterpret_cast<uintptr_t>(library_code_end);
}

void trap_this_thread() {
  if (real(SYS_prctl, PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_ON, library_start,
           library_code_end - library_start, nullptr) != 0) {
    kernel::fail(
        "this kernel cannot trap system calls. It takes Linux 5.11 or later, and a sandbox such "
        "as gVisor may lack the feature (syscall user dispatch)");
  }
}

void start_trapping() {
  kernel::Thread& self = current_thread();
  self.trap_stack = take_trap_stack();
  const stack_t stack = real_signal_stack(self);
  real(SYS_sigaltstack, &stack, nullptr);
  set_real_handler(SIGSYS, on_trap, SA_ONSTACK | SA_NODEFER, 0);
  kernel::set_real_mask(self.blocked);
  trap_this_thread();
}

}  // namespace met::entry
