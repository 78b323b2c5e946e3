// The node's one stream of random bytes, which follows from the seed and the node's number.
#pragma once

#include <cstddef>
#include <cstdint>

namespace met::kernel {

// The finaliser of SplitMix64.
inline uint64_t mix(uint64_t word) {
  word = (word ^ (word >> 30)) * 0xbf58'476d'1ce4'e5b9;
  word = (word ^ (word >> 27)) * 0x94d0'49bb'1331'11eb;
  return word ^ (word >> 31);
}

// Goes back to the start of a stream. That of a trace differs from the one that the node started
// with, so that a trace does not draw the node's own identifiers again.
void reseed_randomness();

// A number for seeding libc's generators at the start of a trace. It draws nothing.
uint32_t libc_seed();

uint64_t random_word();
void fill_random(void* destination, size_t size);

long sys_getrandom(void* destination, size_t size, unsigned flags);

}  // namespace met::kernel
