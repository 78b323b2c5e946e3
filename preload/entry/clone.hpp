// Creates real threads and processes from within a trap. The child is trapped from its first
// instruction on, and does not reach it before it gets the turn.
#pragma once

#include <ucontext.h>

#include <cstdint>

namespace met::entry {

// In the order of the system call.
struct CloneArguments {
  uint64_t flags = 0;
  void* stack = nullptr;
  void* parent_word = nullptr;
  uint32_t* child_word = nullptr;
  void* thread_pointer = nullptr;
};

long sys_clone(ucontext_t& context, const CloneArguments& arguments);

}  // namespace met::entry
