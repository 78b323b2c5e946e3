#include "entry/clone.hpp"

#include <sched.h>

#include "entry/signal_handlers.hpp"
#include "entry/trap.hpp"
#include "entry/trap_stack.hpp"
#include "kernel/outputs.hpp"
#include "kernel/tasks/carriers.hpp"
#include "kernel/tasks/lifecycle.hpp"
#include "kernel/tasks/scheduler.hpp"
#include "kernel/tasks/turn.hpp"

// clone for a child whose stack pointer starts at a Launch. The child calls met_begin_child, and
// then takes up the program's registers as if it returned from the parent's trap.
extern "C" long met_clone(uint64_t flags, void* launch, void* parent_word, void* child_word,
                          void* thread_pointer);
asm(R"(
  .pushsection .text
  .globl met_clone
  .hidden met_clone
met_clone:
  movq %rcx, %r10
  movl $56, %eax
  syscall
  testq %rax, %rax
  jz 1f
  ret
1:
  xorl %ebp, %ebp
  movq %rsp, %rdi
  call met_begin_child
  jmp __restore_rt
  .popsection
)");

namespace met::entry {
namespace {

using kernel::current_thread;
using kernel::real;
using kernel::Thread;

struct Launch {
  ucontext_t context;
  Thread* thread;
};

// Linux's part of a ucontext_t ends with the first word of the mask.
constexpr size_t kKernelContextBytes = offsetof(ucontext_t, uc_sigmask) + sizeof(kernel::SignalSet);

// Copies the parent's registers to the top of the child's call stack.
Launch& prepare_launch(const ucontext_t& parent, Thread& child, void* stack) {
  constexpr uintptr_t kAlignment = 64;
  const uintptr_t vectors = (child.stack_end - vector_state_bytes(parent)) & ~(kAlignment - 1);
  auto& launch = *reinterpret_cast<Launch*>((vectors - sizeof(Launch)) & ~(kAlignment - 1));
  ucontext_t& context = launch.context;
  std::memcpy(&context, &parent, kKernelContextBytes);
  context.uc_mcontext.fpregs = reinterpret_cast<fpregset_t>(vectors);
  std::memcpy(context.uc_mcontext.fpregs, parent.uc_mcontext.fpregs, vector_state_bytes(parent));
  context.uc_mcontext.gregs[REG_RAX] = 0;
  if (stack != nullptr) context.uc_mcontext.gregs[REG_RSP] = reinterpret_cast<greg_t>(stack);
  launch.thread = &child;
  return launch;
}

// The parent still has the turn, and writes the same id.
void await_start(Thread& self) {
  self.real_id = static_cast<pid_t>(real(SYS_gettid));
  kernel::guard_turn();
  // It may come back on another kernel thread.
  kernel::prepare_kernel_thread(self);
  kernel::await_first_turn(self);
}

bool is_supported(uint64_t flags) {
  constexpr uint64_t kShared = CLONE_FILES | CLONE_SIGHAND;
  if ((flags & (CLONE_PIDFD | CLONE_NEWPID)) != 0) return false;
  return (flags & kShared) == ((flags & CLONE_THREAD) != 0 ? kShared : 0);
}

}  // namespace

extern "C" [[gnu::used]] void met_begin_child(Launch& launch) {
  await_start(*launch.thread);
  if (kernel::leaves_with_signal()) kernel::raise_due_signal();
  restore_mask_with(launch.context);
  prepare_return(launch.context);
}

long sys_clone(ucontext_t& context, const CloneArguments& arguments) {
  const auto [flags, stack, parent_word, child_word, thread_pointer] = arguments;
  if (!is_supported(flags))
    return kernel::refuse("clone for neither a thread nor a process", -EINVAL);
  // The child inherits from the kernel thread.
  kernel::return_to_own_carrier();
  const bool shares_memory = (flags & CLONE_VM) != 0;
  void* trap_stack = shares_memory ? take_trap_stack() : current_thread().trap_stack;
  if (trap_stack == nullptr) return -ENOMEM;
  Thread& child = kernel::create_child(flags);
  if (!shares_memory) child.program_stack = current_thread().program_stack;
  assign_trap_stack(child, trap_stack);
  if ((flags & CLONE_CHILD_CLEARTID) != 0) child.word_cleared_at_exit = child_word;

  // The parent of a vfork waits in the virtual kernel, where it gives up the turn.
  // Linux would store real ids.
  const uint64_t real_flags =
      flags & ~uint64_t{CLONE_VFORK | CLONE_PARENT_SETTID | CLONE_CHILD_SETTID};
  const auto store_id = [&, flags = flags](uint64_t flag, void* word) {
    if ((flags & flag) != 0 && word != nullptr) std::memcpy(word, &child.id, sizeof child.id);
  };
  long real_id = 0;
  if (shares_memory) {
    Launch& launch = prepare_launch(context, child, stack);
    real_id = met_clone(real_flags, &launch, parent_word, child_word, thread_pointer);
  } else {
    real_id = real(SYS_clone, real_flags, nullptr, parent_word, child_word, thread_pointer);
  }
  if (real_id == 0) {
    if (stack != nullptr) context.uc_mcontext.gregs[REG_RSP] = reinterpret_cast<greg_t>(stack);
    await_start(child);
    store_id(CLONE_CHILD_SETTID, child_word);
    return 0;
  }
  if (real_id < 0) {
    if (shares_memory) give_back_trap_stack(trap_stack);
    kernel::discard_child(child);
    return real_id;
  }

  const pid_t id = child.id;
  store_id(CLONE_PARENT_SETTID, parent_word);
  if (shares_memory) store_id(CLONE_CHILD_SETTID, child_word);
  child.real_id = static_cast<pid_t>(real_id);
  if ((flags & CLONE_THREAD) != 0) return id;
  child.process->real_id = child.real_id;
  if ((flags & CLONE_VFORK) != 0) {
    kernel::await_child_start(*child.process);
    if (shares_memory) give_back_trap_stack(trap_stack);
  }
  return id;
}

}  // namespace met::entry
