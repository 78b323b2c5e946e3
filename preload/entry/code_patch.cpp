#include "entry/code_patch.hpp"

#include <fcntl.h>
#include <sys/mman.h>

#include "kernel/outputs.hpp"

namespace met::entry {
namespace {

using kernel::real;

constexpr uintptr_t kPageMask = 4095;

}  // namespace

bool try_to_write_code(uintptr_t place, const void* bytes, size_t size) {
  const long memory = real(SYS_open, "/proc/thread-self/mem", O_RDWR | O_CLOEXEC);
  if (memory < 0) return false;
  const bool is_written = real(SYS_pwrite64, memory, bytes, size, place) >= 0;
  real(SYS_close, memory);
  return is_written;
}

CodePatch::CodePatch(uintptr_t start, size_t size)
    : start_(start & ~kPageMask),
      size_(size + (start & kPageMask)),
      is_writable_(real(SYS_mprotect, start_, size_, PROT_READ | PROT_WRITE | PROT_EXEC) == 0) {}

CodePatch::~CodePatch() {
  if (is_writable_) real(SYS_mprotect, start_, size_, PROT_READ | PROT_EXEC);
}

void CodePatch::write(uintptr_t place, const void* bytes, size_t size) const {
  if (is_writable_) {
    std::memcpy(reinterpret_cast<void*>(place), bytes, size);
  } else if (!try_to_write_code(place, bytes, size)) {
    kernel::fail("this system does not let the library redirect the clock");
  }
}

void CodePatch::jump(uintptr_t place, uintptr_t target) const {
  struct [[gnu::packed]] Far {
    uint8_t load_rax[2] = {0x48, 0xb8};
    uint64_t target;
    uint8_t jump_to_rax[2] = {0xff, 0xe0};
  };
  const auto distance = static_cast<int64_t>(target - (place + sizeof(NearJump)));
  if (distance == static_cast<int32_t>(distance)) {
    const NearJump code(place, target);
    write(place, &code, sizeof code);
  } else {
    const Far code = {.target = target};
    write(place, &code, sizeof code);
  }
}

}  // namespace met::entry
