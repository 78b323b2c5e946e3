// The heap of the virtual kernel. All processes of a node map it at one address, so pointers into
// it hold across fork and exec. Function pointers do not, which rules out virtual functions.
#pragma once

#include <cstddef>
#include <cstdint>
#include <new>

namespace met::kernel {

// Below the loader's mappings, and inside the range that sanitizers leave to the program.
inline constexpr uintptr_t kArenaAddress = 0x7e90'0000'0000;
// Pages that are never touched cost nothing.
inline constexpr size_t kArenaBytes = size_t{1} << 30;

struct Arena {
  size_t used_bytes = 0;
  // Blocks that were given back, for each power of two.
  void* free_blocks[64] = {};
};

// Never null: a node that exhausts the arena ends.
void* allocate(size_t bytes);
void deallocate(void* block, size_t bytes);

// From its start, with the State.
size_t arena_bytes_in_use();

template <typename T>
T* create() {
  return new (allocate(sizeof(T))) T();
}

template <typename T>
void destroy(T* object) {
  object->~T();
  deallocate(object, sizeof(T));
}

}  // namespace met::kernel
