// Changes to the machine code of this process, made while no other thread runs.
#pragma once

#include <cstddef>
#include <cstdint>

namespace met::entry {

struct [[gnu::packed]] NearJump {
  // `target` must be within 2 GB of `place`.
  NearJump(uintptr_t place, uintptr_t target)
      : distance(static_cast<int32_t>(target - (place + sizeof *this))) {}

  uint8_t jump = 0xe9;
  int32_t distance;
};

// Leaves the code's protection as it is, which may be anything. False if Linux does not allow it.
bool try_to_write_code(uintptr_t place, const void* bytes, size_t size);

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
  // It is not where Linux has sealed the mapping.
  bool is_writable_;
};

}  // namespace met::entry
