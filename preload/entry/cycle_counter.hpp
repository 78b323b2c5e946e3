// The Go runtime reads the processor's time-stamp counter all the time, and seeds the order of its
// maps and selects from it. A trap would be too slow, so the one place that reads it is rewritten.
#pragma once

#include <elf.h>

#include <span>

namespace met::entry {

// Does nothing unless the program with these headers was built by Go.
void redirect_cycle_counter(std::span<const Elf64_Phdr> headers);

}  // namespace met::entry
