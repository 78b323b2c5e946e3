// The stacks that traps run on. A call may come from a stack with no room for a signal frame, such
// as a goroutine's, so every thread has a real signal stack: the program's if that is large
// enough, or else one of the library's.
#pragma once

#include <ucontext.h>

#include "kernel/tasks/task.hpp"

namespace met::entry {

// Null if there is no memory.
void* take_trap_stack();
// The stack may still be in use until the turn moves on.
void give_back_trap_stack(void* stack);

stack_t real_signal_stack(const kernel::Thread& thread);

long sys_sigaltstack(ucontext_t& context, const stack_t* stack, stack_t* old);

}  // namespace met::entry
