#include "entry/trap.hpp"

#include <linux/audit.h>
#include <sched.h>
#include <sys/prctl.h>

#include "entry/call_sites.hpp"
#include "entry/clone.hpp"
#include "entry/signal_handlers.hpp"
#include "entry/spin_watch.hpp"
#include "entry/trap_stack.hpp"
#include "kernel/outputs.hpp"
#include "kernel/system_call.hpp"
#include "kernel/tasks/call_filter.hpp"
#include "kernel/tasks/carriers.hpp"
#include "kernel/tasks/lifecycle.hpp"
#include "kernel/tasks/scheduler.hpp"

// The linker's names for the ends of the library's code.
extern "C" [[gnu::visibility("hidden")]] const char library_start[] asm("__ehdr_start");
extern "C" [[gnu::visibility("hidden")]] const char library_code_end[] asm("__etext");
asm(".hidden __ehdr_start, __etext");

namespace met::entry {
namespace {

using kernel::Call;
using kernel::current_thread;
using kernel::real;

// The si_code of a call that a seccomp filter has stopped, and of one that is trapped.
constexpr int kFromFilter = 1;
constexpr int kUserDispatch = 2;
constexpr uint32_t kLargestErrno = 4095;

// Keep needs_trap in step with the cases here.
long serve(const Call& call, ucontext_t& context) {
  const auto& [a, b, c, d, e, f] = call.arguments;
  switch (call.number) {
    case SYS_clone: return sys_clone(context, {a, b, c, d, e});
    case SYS_fork: return sys_clone(context, {.flags = SIGCHLD});
    case SYS_vfork: return sys_clone(context, {.flags = CLONE_VM | CLONE_VFORK | SIGCHLD});
    case SYS_rt_sigaction: return sys_sigaction(a, b, c, d);
    case SYS_sigaltstack: return sys_sigaltstack(context, a, b);
    case SYS_exit:
      kernel::return_to_own_carrier();
      // Not through the scheduler first, which might give the stack to a new thread.
      give_back_trap_stack(current_thread().trap_stack);
      stop_watching_this_thread();
      kernel::sys_exit(a);
    default: return kernel::system_call(call);
  }
}

// As Linux does it, the signal ends the process if the thread blocks or ignores it.
void raise_for_filter(const siginfo_t& trap, uint32_t data, bool is_fatal) {
  kernel::Thread& self = current_thread();
  uintptr_t& handler = kernel::current_process().actions[SIGSYS].handler;
  if (is_fatal || handler == kernel::kIgnore || (self.blocked & kernel::signal_bit(SIGSYS)) != 0) {
    handler = kernel::kDefault;
    self.blocked &= ~kernel::signal_bit(SIGSYS);
  }
  siginfo_t info = trap;
  info.si_code = kFromFilter;
  info.si_errno = static_cast<int>(data);
  kernel::send_signal(self, info);
}

long serve_if_allowed(const Call& call, const siginfo_t& trap, ucontext_t& context) {
  const uint32_t verdict = kernel::run_filters(call, context.uc_mcontext.gregs[REG_RIP]);
  const uint32_t action = verdict & SECCOMP_RET_ACTION_FULL;
  const uint32_t data = verdict & SECCOMP_RET_DATA;
  if (action == SECCOMP_RET_ALLOW || action == SECCOMP_RET_LOG) return serve(call, context);
  // A thread that tries again and again must not keep the others from running.
  kernel::share_processor();
  if (action == SECCOMP_RET_ERRNO) return -static_cast<long>(std::min(data, kLargestErrno));
  // There is no tracer and no listener.
  if (action == SECCOMP_RET_TRACE || action == SECCOMP_RET_USER_NOTIF) return -ENOSYS;
  if (action == SECCOMP_RET_KILL_THREAD && has_several_threads(kernel::current_process()))
    return serve({SYS_exit, {}}, context);
  raise_for_filter(trap, data, action != SECCOMP_RET_TRAP);
  return call.number;
}

void serve_trap(int /*signal*/, siginfo_t* info, void* raw_context) {
  if (info->si_arch != AUDIT_ARCH_X86_64) kernel::fail("the node makes 32-bit system calls");
  auto& context = *static_cast<ucontext_t*>(raw_context);
  greg_t* registers = context.uc_mcontext.gregs;
  Call call = {info->si_syscall,
               {registers[REG_RDI], registers[REG_RSI], registers[REG_RDX], registers[REG_R10],
                registers[REG_R8], registers[REG_R9]}};
  if (call.number == SYS_rt_sigreturn) {
    leave_handler(*reinterpret_cast<ucontext_t*>(registers[REG_RSP]));
    // A signal that is due has to wait for the program's registers.
    mask_in(context) = ~kernel::SignalSet{0};
    registers[REG_RIP] = reinterpret_cast<greg_t>(met_return_from_signal);
    return;
  }

  long result = 0;
  if (call.number == kUnfinishedCall) {
    call.number = current_thread().unfinished_call;
    result = current_thread().unfinished_result;
  } else if (current_thread().filter != nullptr) {
    result = serve_if_allowed(call, *info, context);
  } else {
    if (!needs_trap(call.number))
      note_trapped_site(registers[REG_RIP] - kSyscallBytes, call.number);
    result = serve(call, context);
  }
  // The signal arrives as this handler returns, so its own sees the registers of the program.
  const bool restarts = !kernel::leaves_with_signal() || kernel::raise_due_signal();
  if (result == kernel::kRestartAlways || (result == kernel::kRestart && restarts)) {
    result = call.number;
    registers[REG_RIP] -= kSyscallBytes;
  } else if (result == kernel::kRestart) {
    result = -EINTR;
  }
  registers[REG_RAX] = result;
  restore_mask_with(context);
}

void on_trap(int signal, siginfo_t* info, void* context) {
  if (info->si_code != kUserDispatch) return on_signal(signal, info, context);
  run_on_call_stack<serve_trap>(signal, info, context);
}

}  // namespace

bool needs_trap(long number) {
  return number == SYS_clone || number == SYS_fork || number == SYS_vfork ||
         number == SYS_rt_sigaction || number == SYS_sigaltstack || number == SYS_exit ||
         number == SYS_rt_sigreturn;
}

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
  assign_trap_stack(self, take_trap_stack());
  real(SYS_sigaltstack, &self.landing_stack, nullptr);
  set_real_handler(SIGSYS, on_trap, SA_ONSTACK | SA_NODEFER, 0);
  kernel::set_real_mask(self.blocked);
  trap_this_thread();
}

}  // namespace met::entry
