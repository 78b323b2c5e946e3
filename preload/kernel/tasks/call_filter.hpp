// A program's own seccomp filters. They are run here, on the calls that the program makes. Linux
// would run them on the library's calls instead, which are other ones.
//
// So they behave as a program expects, and protect nothing: the program could write to them.
#pragma once

#include <linux/filter.h>
#include <linux/seccomp.h>

#include "kernel/base/real.hpp"
#include "kernel/base/vector.hpp"

namespace met::kernel {

// Threads share it, so it never changes and is never freed.
struct CallFilter {
  Vector<sock_filter> code;
  const CallFilter* older = nullptr;
};

long sys_seccomp(unsigned operation, unsigned flags, const void* argument);

// What the current thread's filters say of the call: a SECCOMP_RET_ action, with its data.
uint32_t run_filters(const Call& call, uintptr_t next_instruction);

}  // namespace met::kernel
