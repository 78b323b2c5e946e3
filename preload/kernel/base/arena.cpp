#include "kernel/base/arena.hpp"

#include <algorithm>
#include <bit>

#include "kernel/outputs.hpp"
#include "kernel/state.hpp"

namespace met::kernel {
namespace {

constexpr size_t kSmallestBlockBytes = 32;
constexpr size_t kHeapOffset = (sizeof(State) + 63) & ~size_t{63};

size_t size_class(size_t bytes) { return std::bit_width(std::max(bytes, kSmallestBlockBytes) - 1); }

}  // namespace

void* allocate(size_t bytes) {
  Arena& arena = state().arena;
  void*& first_free = arena.free_blocks[size_class(bytes)];
  if (void* block = first_free) {
    first_free = *static_cast<void**>(block);
    return block;
  }
  const size_t offset = kHeapOffset + arena.used_bytes;
  arena.used_bytes += size_t{1} << size_class(bytes);
  if (kHeapOffset + arena.used_bytes > kArenaBytes) {
    fail("the library's 1 GiB of memory is full: the node is sent far more than it reads");
  }
  return reinterpret_cast<void*>(kArenaAddress + offset);
}

size_t arena_bytes_in_use() { return kHeapOffset + state().arena.used_bytes; }

void deallocate(void* block, size_t bytes) {
  if (block == nullptr) return;
  void*& first_free = state().arena.free_blocks[size_class(bytes)];
  *static_cast<void**>(block) = first_free;
  first_free = block;
}

}  // namespace met::kernel
