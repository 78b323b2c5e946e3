// The way in for rdtsc, rdtscp and cpuid, while they fault.
#pragma once

#include <signal.h>
#include <ucontext.h>

namespace met::entry {

// For a SIGSEGV. If it came from one of them, carries that out and returns true.
bool serve_instruction(const siginfo_t& info, ucontext_t& context);

}  // namespace met::entry
