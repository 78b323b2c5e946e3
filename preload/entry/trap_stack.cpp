#include "entry/trap_stack.hpp"

#include <sys/mman.h>

#include "kernel/base/real.hpp"
#include "kernel/outputs.hpp"
#include "kernel/state.hpp"

// Starts the handler on the signal frame of that context, and with no other frame above it. A
// static program's unwinder, which does not know the library, can then pass through.
extern "C" [[noreturn]] void met_enter_handler(int signal, siginfo_t* info, void* context,
                                               met::entry::Handler handler, uintptr_t restorer);
asm(R"(
  .pushsection .text
  .globl met_enter_handler
  .hidden met_enter_handler
met_enter_handler:
  leaq -8(%rdx), %rsp
  movq %r8, (%rsp)
  xorl %eax, %eax
  jmp *%rcx
  .popsection
)");

namespace met::entry {
namespace {

using kernel::real;

// Handlers that ask for a signal stack run here too. Untouched pages cost nothing.
constexpr size_t kTrapStackBytes = size_t{256} * 1024;
// Holds a few frames of the largest kind, and a kernel thread that waits.
constexpr size_t kLandingStackBytes = size_t{64} * 1024;
constexpr uintptr_t kRedZoneBytes = 128;
constexpr uintptr_t kFrameAlignment = 64;
// Holds a handler, a trap within it and a signal within that. It is also what Go gives.
constexpr size_t kEnoughStackBytes = size_t{32} * 1024;
// Linux's MINSIGSTKSZ; libc's is no constant.
constexpr size_t kSmallestStackBytes = 2048;
constexpr unsigned kAutoDisarm = 1U << 31;

// Each holds the address of the next at its far end. Private to an address space, as they are.
void* spare_stacks = nullptr;

bool is_on_call_stack(const kernel::Thread& thread, const ucontext_t& context) {
  const auto pointer = static_cast<uintptr_t>(context.uc_mcontext.gregs[REG_RSP]);
  return pointer > thread.stack_start && pointer <= thread.stack_end;
}

void choose_call_stack(kernel::Thread& thread) {
  const stack_t& given = thread.program_stack;
  const bool is_enough = given.ss_size >= kEnoughStackBytes;
  thread.stack_start = reinterpret_cast<uintptr_t>(is_enough ? given.ss_sp : thread.trap_stack);
  thread.stack_end = thread.stack_start + (is_enough ? given.ss_size : kTrapStackBytes);
}

template <typename T>
T* moved_by(T* place, uintptr_t distance) {
  return reinterpret_cast<T*>(reinterpret_cast<uintptr_t>(place) + distance);
}

}  // namespace

void* take_trap_stack() {
  if (void* stack = spare_stacks) {
    spare_stacks = *static_cast<void**>(stack);
    return stack;
  }
  const long stack =
      real(SYS_mmap, nullptr, kTrapStackBytes + kLandingStackBytes, PROT_READ | PROT_WRITE,
           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
  return kernel::failed(stack) ? nullptr : reinterpret_cast<void*>(stack);
}

void give_back_trap_stack(void* stack) {
  *static_cast<void**>(stack) = spare_stacks;
  spare_stacks = stack;
}

void assign_trap_stack(kernel::Thread& thread, void* stack) {
  thread.trap_stack = stack;
  thread.landing_stack = {static_cast<char*>(stack) + kTrapStackBytes, 0, kLandingStackBytes};
  choose_call_stack(thread);
}

size_t vector_state_bytes(const ucontext_t& context) {
  const auto* legacy = reinterpret_cast<const char*>(context.uc_mcontext.fpregs);
  _fpx_sw_bytes extension;
  std::memcpy(&extension, legacy + sizeof(_fpstate) - sizeof extension, sizeof extension);
  return extension.magic1 == FP_XSTATE_MAGIC1 ? extension.extended_size : sizeof(_fpstate);
}

void enter_handler(Handler handler, uintptr_t restorer, int signal, siginfo_t* info,
                   void* raw_context) {
  auto* context = static_cast<ucontext_t*>(raw_context);
  const auto start = reinterpret_cast<uintptr_t>(context);
  if (start - reinterpret_cast<uintptr_t>(context->uc_stack.ss_sp) < context->uc_stack.ss_size) {
    const kernel::Thread& self = kernel::current_thread();
    // The information and the vector registers lie above the context.
    const uintptr_t end =
        reinterpret_cast<uintptr_t>(context->uc_mcontext.fpregs) + vector_state_bytes(*context);
    const uintptr_t top = is_on_call_stack(self, *context)
                              ? context->uc_mcontext.gregs[REG_RSP] - kRedZoneBytes
                              : self.stack_end;
    const uintptr_t distance = (top - end) & ~(kFrameAlignment - 1);
    if (start + distance < self.stack_start + kSmallestStackBytes)
      kernel::fail("a thread's signal stack has overflowed");
    std::memcpy(moved_by(context, distance), context, end - start);
    context = moved_by(context, distance);
    info = moved_by(info, distance);
    context->uc_mcontext.fpregs = moved_by(context->uc_mcontext.fpregs, distance);
  }
  met_enter_handler(signal, info, context, handler, restorer);
}

void prepare_return(ucontext_t& context) {
  context.uc_stack = kernel::state().carrier->landing_stack;
}

long sys_sigaltstack(const ucontext_t& context, const stack_t* stack, stack_t* old) {
  kernel::Thread& self = kernel::current_thread();
  stack_t before = self.program_stack;
  const bool in_use = is_on_call_stack(self, context);
  if (in_use && before.ss_size != 0) before.ss_flags |= SS_ONSTACK;
  if (stack != nullptr) {
    const unsigned mode = stack->ss_flags & ~kAutoDisarm;
    if (in_use) return -EPERM;
    if (mode != 0 && mode != SS_DISABLE && mode != SS_ONSTACK) return -EINVAL;
    if (mode != SS_DISABLE && stack->ss_size < kSmallestStackBytes) return -ENOMEM;
    if ((stack->ss_flags & kAutoDisarm) != 0) kernel::report_ignored("SS_AUTODISARM");
    self.program_stack = mode == SS_DISABLE ? stack_t{.ss_flags = SS_DISABLE}
                                            : stack_t{stack->ss_sp, 0, stack->ss_size};
    choose_call_stack(self);
  }
  if (old != nullptr) *old = before;
  return 0;
}

}  // namespace met::entry
