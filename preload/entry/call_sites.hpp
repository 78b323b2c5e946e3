// The way in for a `syscall` instruction that is used often. After some traps, the instructions
// just before it are replaced by a jump into the library, which costs a hundredth as much.
//
// The `syscall` itself stays. Whatever jumps to it still works, and the library goes back to it for
// all that needs the program's registers, such as a signal. So a call does the same either way.
#pragma once

#include <cstdint>

namespace met::entry {

inline constexpr int kSyscallBytes = 2;

// In place of a call's number: it has been served, and the trap is to finish it.
inline constexpr long kUnfinishedCall = 0x3fff'0001;

// `site` is the address of the instruction, which has just made that call.
void note_trapped_site(uintptr_t site, long number);

}  // namespace met::entry
