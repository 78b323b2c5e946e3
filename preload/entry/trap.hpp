// The way in for every system call that does not come through a replaced libc function. With
// syscall user dispatch, Linux turns each call from outside the library's code into a SIGSYS.
#pragma once

#include <cstdint>

namespace met::entry {

// Whether the call needs the registers or the handlers, which only the trap has.
bool needs_trap(long number);

bool is_library_code(uintptr_t address);

// For a program that has just started.
void start_trapping();

// For each new thread or process, which does not inherit the trap.
void trap_this_thread();

}  // namespace met::entry
