// The stacks that calls and handlers run on. A call may come from a stack with no room for a signal
// frame, such as a goroutine's. So each thread has a call stack: the program's signal stack if that
// is large enough, or else one of the library's.
//
// Linux knows only the landing stack of each kernel thread. Frames move from there to the call
// stack at once, so that a switch of threads need not tell Linux of another signal stack.
#pragma once

#include <ucontext.h>

#include "kernel/tasks/task.hpp"

namespace met::entry {

// Holds both of a thread's stacks. Null if there is no memory.
void* take_trap_stack();
// The stack may still be in use until the turn moves on.
void give_back_trap_stack(void* stack);
// For a new thread or program.
void assign_trap_stack(kernel::Thread& thread, void* stack);

using Handler = void (*)(int signal, siginfo_t* info, void* context);

// From a real handler: drops its frames, and starts `handler` as Linux would have. The signal's
// frame goes to the current thread's call stack if it is on the landing stack.
[[noreturn]] void enter_handler(Handler handler, uintptr_t restorer, int signal, siginfo_t* info,
                                void* context);

// Before a return from a frame, which may have come from another kernel thread.
void prepare_return(ucontext_t& context);

// Returns from the signal frame that the stack pointer is at.
extern "C" void met_return_from_signal() asm("__restore_rt");

// For a real handler that may switch threads.
template <Handler kHandler>
[[noreturn]] void run_on_call_stack(int signal, siginfo_t* info, void* context) {
  const Handler whole = [](int same_signal, siginfo_t* moved_info, void* moved_context) {
    kHandler(same_signal, moved_info, moved_context);
    prepare_return(*static_cast<ucontext_t*>(moved_context));
  };
  enter_handler(whole, reinterpret_cast<uintptr_t>(met_return_from_signal), signal, info, context);
}

// How many bytes of registers lie at `uc_mcontext.fpregs`.
size_t vector_state_bytes(const ucontext_t& context);

long sys_sigaltstack(const ucontext_t& context, const stack_t* stack, stack_t* old);

}  // namespace met::entry
