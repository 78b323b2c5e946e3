#include "entry/code_patch.hpp"

#include <fcntl.h>
#include <sys/mman.h>

#include "kernel/outputs.hpp"

namespace met::entry {
namespace {

using kernel::real;

constexpr uintptr_t kPageMask = 4095;

}  // namespace

CodePatch::CodePatch(uintptr_t start, size_t size)
    : start_(start & ~kPageMask), size_(size + (start & kPageMask)) {
  if (real(SYS_mprotect, start_, size_, PROT_READ | PROT_WRITE | PROT_EXEC) == 0) return;
  memory_file_ = real(SYS_open, "/proc/self/mem", O_RDWR | O_CLOEXEC);
  if (memory_file_ < 0) kernel::fail("this system does not let the library redirect the clock");
}

CodePatch::~CodePatch() {
  if (memory_file_ < 0) {
    real(SYS_mprotect, start_, size_, PROT_READ | PROT_EXEC);
  } else {
    real(SYS_close, memory_file_);
  }
}

void CodePatch::write(uintptr_t place, const void* bytes, size_t size) const {
  if (memory_file_ < 0) {
    std::memcpy(reinterpret_cast<void*>(place), bytes, size);
  } else if (real(SYS_pwrite64, memory_file_, bytes, size, place) < 0) {
    kernel::fail("this system does not let the library redirect the clock");
  }
}

void CodePatch::jump(uintptr_t place, uintptr_t target) const {
  struct [[gnu::packed]] Near {
    uint8_t jump = 0xe9;
    int32_t distance;
  };
  struct [[gnu::packed]] Far {
    uint8_t load_rax[2] = {0x48, 0xb8};
    uint64_t target;
    uint8_t jump_to_rax[2] = {0xff, 0xe0};
  };
  const auto distance = static_cast<int64_t>(target - (place + sizeof(Near)));
  if (distance == static_cast<int32_t>(distance)) {
    const Near code = {.distance = static_cast<int32_t>(distance)};
    write(place, &code, sizeof code);
  } else {
    const Far code = {.target = target};
    write(place, &code, sizeof code);
  }
}

}  // namespace met::entry
