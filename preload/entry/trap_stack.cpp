#include "entry/trap_stack.hpp"

#include <sys/mman.h>

#include "kernel/base/real.hpp"
#include "kernel/outputs.hpp"
#include "kernel/state.hpp"

// sigaltstack with the stack pointer out of the way, since Linux refuses to replace the stack that
// a thread is on. No signal may arrive meanwhile.
extern "C" long met_replace_signal_stack(const stack_t* stack);
asm(R"(
  .pushsection .text
  .globl met_replace_signal_stack
  .hidden met_replace_signal_stack
met_replace_signal_stack:
  movq %rsp, %rdx
  xorl %esp, %esp
  xorl %esi, %esi
  movl $131, %eax
  syscall
  movq %rdx, %rsp
  ret
  .popsection
)");

namespace met::entry {
namespace {

using kernel::real;

// Handlers that ask for a signal stack run here too. Untouched pages cost nothing.
constexpr size_t kTrapStackBytes = size_t{256} * 1024;
// Holds a handler, a trap within it and a signal within that. It is also what Go gives.
constexpr size_t kEnoughStackBytes = size_t{32} * 1024;
// Linux's MINSIGSTKSZ; libc's is no constant.
constexpr size_t kSmallestStackBytes = 2048;
constexpr unsigned kAutoDisarm = 1U << 31;

// Each holds the address of the next at its far end. Private to an address space, as they are.
void* spare_stacks = nullptr;

bool is_on(const stack_t& stack, const ucontext_t& context) {
  const auto pointer = static_cast<uintptr_t>(context.uc_mcontext.gregs[REG_RSP]);
  return pointer - reinterpret_cast<uintptr_t>(stack.ss_sp) < stack.ss_size;
}

}  // namespace

void* take_trap_stack() {
  if (void* stack = spare_stacks) {
    spare_stacks = *static_cast<void**>(stack);
    return stack;
  }
  const long stack = real(SYS_mmap, nullptr, kTrapStackBytes, PROT_READ | PROT_WRITE,
                          MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
  return kernel::failed(stack) ? nullptr : reinterpret_cast<void*>(stack);
}

void give_back_trap_stack(void* stack) {
  *static_cast<void**>(stack) = spare_stacks;
  spare_stacks = stack;
}

stack_t real_signal_stack(const kernel::Thread& thread) {
  const stack_t& given = thread.program_stack;
  if (given.ss_size >= kEnoughStackBytes) return {given.ss_sp, 0, given.ss_size};
  return {thread.trap_stack, 0, kTrapStackBytes};
}

long sys_sigaltstack(ucontext_t& context, const stack_t* stack, stack_t* old) {
  kernel::Thread& self = kernel::current_thread();
  stack_t before = self.program_stack;
  const bool in_use = is_on(real_signal_stack(self), context);
  if (in_use && before.ss_size != 0) before.ss_flags |= SS_ONSTACK;
  if (stack != nullptr) {
    const unsigned mode = stack->ss_flags & ~kAutoDisarm;
    if (in_use) return -EPERM;
    if (mode != 0 && mode != SS_DISABLE && mode != SS_ONSTACK) return -EINVAL;
    if (mode != SS_DISABLE && stack->ss_size < kSmallestStackBytes) return -ENOMEM;
    if ((stack->ss_flags & kAutoDisarm) != 0) kernel::report_ignored("SS_AUTODISARM");
    self.program_stack = mode == SS_DISABLE ? stack_t{.ss_flags = SS_DISABLE}
                                            : stack_t{stack->ss_sp, 0, stack->ss_size};
    // Returning from the trap restores the mask, and the stack that the context names.
    const kernel::SignalSet all = ~kernel::SignalSet{0};
    real(SYS_rt_sigprocmask, SIG_SETMASK, &all, nullptr, sizeof all);
    context.uc_stack = real_signal_stack(self);
    met_replace_signal_stack(&context.uc_stack);
  }
  if (old != nullptr) *old = before;
  return 0;
}

}  // namespace met::entry
