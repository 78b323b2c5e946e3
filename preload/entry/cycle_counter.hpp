// The processor's time-stamp counter, which no call reads and which few machines can trap. The Go
// runtime seeds the order of its maps and selects from it, so the one place where Go reads it is
// rewritten.
#pragma once

#include <elf.h>

#include <span>

namespace met::entry {

// Does nothing unless the program with these headers was built by Go.
void redirect_cycle_counter(std::span<const Elf64_Phdr> headers);

}  // namespace met::entry
