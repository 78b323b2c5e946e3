// Changes to the machine code of this process, made while it has one thread.
#pragma once

#include <cstddef>
#include <cstdint>

namespace met::entry {

// Makes a range of code writable for as long as it lives.
class CodePatch {
 public:
  CodePatch(uintptr_t start, size_t size);
  CodePatch(const CodePatch&) = delete;
  CodePatch& operator=(const CodePatch&) = delete;
  ~CodePatch();

  // Puts a jump of 5 bytes at `place`, or of 12 that changes RAX if `target` is over 2 GB away.
  void jump(uintptr_t place, uintptr_t target) const;

 private:
  void write(uintptr_t place, const void* bytes, size_t size) const;

  uintptr_t start_;
  size_t size_;
  // Where Linux has sealed the mapping, it can still be written through /proc/self/mem.
  long memory_file_ = -1;
};

}  // namespace met::entry
