// Two instructions show the real machine with no call: rdtsc, and cpuid, by which a program finds
// rdrand. Linux can make both fault, but in a virtual machine each switch to or from such a thread
// then costs more than a whole step. So they fault only during the step in which a program starts.
// rdtsc goes on doing so in a process that has used it by then.
#pragma once

#include "kernel/state.hpp"

namespace met::kernel {

// These two are for the kernel thread that runs. They do nothing on a machine that cannot.
void set_counter_trap(bool is_on);
void set_cpuid_trap(bool is_on);

// For a program that has just started.
void start_instruction_traps(bool keeps_counter_trap);
// For the kernel thread that runs, after a wait, if it is still starting.
void review_instruction_traps(Thread& self);

}  // namespace met::kernel
