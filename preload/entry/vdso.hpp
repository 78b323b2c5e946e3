// The way in for clock reads. Linux serves them from code that it maps into each process, with no
// system call to trap, and both libc and Go call that code directly.
#pragma once

#include <cstdint>

namespace met::entry {

// Overwrites the start of each function of the vDSO at `base` with a jump into the library.
void redirect_vdso(uintptr_t base);

}  // namespace met::entry
