#include "entry/instructions.hpp"

#include <cpuid.h>

#include "kernel/tasks/instruction_traps.hpp"
#include "kernel/time/clock.hpp"

namespace met::entry {
namespace {

// The program learns of no rdrand and no rdseed, and is always on the first processor.
void serve_cpuid(greg_t* registers) {
  constexpr uint32_t kFeatures = 1;
  constexpr uint32_t kMoreFeatures = 7;
  constexpr uint32_t kTopology = 0xb;
  constexpr uint32_t kNewerTopology = 0x1f;
  constexpr uint32_t kAmdTopology = 0x8000'001e;
  const auto leaf = static_cast<uint32_t>(registers[REG_RAX]);
  const auto part = static_cast<uint32_t>(registers[REG_RCX]);
  uint32_t a = 0;
  uint32_t b = 0;
  uint32_t c = 0;
  uint32_t d = 0;
  kernel::set_cpuid_trap(false);
  __cpuid_count(leaf, part, a, b, c, d);
  kernel::set_cpuid_trap(true);
  if (leaf == kFeatures) {
    b &= 0x00ff'ffffU;
    c &= ~uint32_t{bit_RDRND};
  } else if (leaf == kMoreFeatures && part == 0) {
    b &= ~uint32_t{bit_RDSEED};
  } else if (leaf == kTopology || leaf == kNewerTopology) {
    d = 0;
  } else if (leaf == kAmdTopology) {
    a = 0;
    b &= ~0xffU;
    c &= ~0xffU;
  }
  registers[REG_RAX] = a;
  registers[REG_RBX] = b;
  registers[REG_RCX] = c;
  registers[REG_RDX] = d;
}

void serve_counter(greg_t* registers) {
  kernel::current_process().reads_counter = true;
  const uint64_t cycles = kernel::read_cycle_counter();
  registers[REG_RAX] = static_cast<uint32_t>(cycles);
  registers[REG_RDX] = static_cast<uint32_t>(cycles >> 32U);
}

}  // namespace

bool serve_instruction(const siginfo_t& info, ucontext_t& context) {
  greg_t* registers = context.uc_mcontext.gregs;
  const auto* code = reinterpret_cast<const uint8_t*>(registers[REG_RIP]);
  if (info.si_code != SI_KERNEL || code[0] != 0x0f) return false;
  const bool is_rdtscp = code[1] == 0x01 && code[2] == 0xf9;
  if (code[1] == 0xa2) {
    serve_cpuid(registers);
  } else if (code[1] == 0x31 || is_rdtscp) {
    serve_counter(registers);
  } else {
    return false;
  }
  if (is_rdtscp) registers[REG_RCX] = 0;
  registers[REG_RIP] += is_rdtscp ? 3 : 2;
  return true;
}

}  // namespace met::entry
