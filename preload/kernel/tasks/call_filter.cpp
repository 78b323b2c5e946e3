#include "kernel/tasks/call_filter.hpp"

#include <linux/audit.h>

#include "kernel/outputs.hpp"

namespace met::kernel {
namespace {

uint32_t calculate(uint16_t operation, uint32_t left, uint32_t right) {
  switch (operation) {
    case BPF_ADD: return left + right;
    case BPF_SUB: return left - right;
    case BPF_MUL: return left * right;
    case BPF_DIV: return left / right;
    case BPF_AND: return left & right;
    case BPF_OR: return left | right;
    case BPF_XOR: return left ^ right;
    case BPF_LSH: return left << (right % 32);
    case BPF_RSH: return left >> (right % 32);
    default: return -left;
  }
}

uint32_t instructions_skipped(const sock_filter& jump, uint32_t left, uint32_t right) {
  switch (BPF_OP(jump.code)) {
    case BPF_JA: return jump.k;
    case BPF_JEQ: return left == right ? jump.jt : jump.jf;
    case BPF_JGT: return left > right ? jump.jt : jump.jf;
    case BPF_JGE: return left >= right ? jump.jt : jump.jf;
    default: return (left & right) != 0 ? jump.jt : jump.jf;
  }
}

uint32_t load(const sock_filter& instruction, const seccomp_data& call, const uint32_t* memory) {
  switch (BPF_MODE(instruction.code)) {
    case BPF_IMM: return instruction.k;
    case BPF_MEM: return memory[instruction.k];
    case BPF_LEN: return sizeof call;
    default: break;
  }
  uint32_t word = 0;
  std::memcpy(&word, reinterpret_cast<const char*>(&call) + instruction.k, sizeof word);
  return word;
}

// Linux has checked the code: it stays within its data, and ends.
uint32_t run_filter(const CallFilter& filter, const seccomp_data& call) {
  uint32_t accumulator = 0;
  uint32_t index = 0;
  uint32_t memory[BPF_MEMWORDS] = {};
  for (const sock_filter* next = filter.code.begin();; ++next) {
    const uint16_t code = next->code;
    const uint32_t operand = BPF_SRC(code) == BPF_X ? index : next->k;
    switch (BPF_CLASS(code)) {
      case BPF_LD: accumulator = load(*next, call, memory); break;
      case BPF_LDX: index = load(*next, call, memory); break;
      case BPF_ST: memory[next->k] = accumulator; break;
      case BPF_STX: memory[next->k] = index; break;
      case BPF_ALU:
        if (BPF_OP(code) == BPF_DIV && operand == 0) return 0;
        accumulator = calculate(BPF_OP(code), accumulator, operand);
        break;
      case BPF_JMP: next += instructions_skipped(*next, accumulator, operand); break;
      case BPF_RET: return BPF_RVAL(code) == BPF_A ? accumulator : next->k;
      default: BPF_MISCOP(code) == BPF_TAX ? index = accumulator : accumulator = index;
    }
  }
}

// Behind a first instruction that allows everything. Linux then checks the code, the flags and the
// thread's right to a filter, and shows that there is one.
long install_disabled(const sock_fprog& program, unsigned flags) {
  Vector<sock_filter> code;
  code.push_back(BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW));
  for (size_t i = 0; i < program.len; ++i) code.push_back(program.filter[i]);
  const sock_fprog disabled = {static_cast<uint16_t>(code.size()), code.begin()};
  return real(SYS_seccomp, SECCOMP_SET_MODE_FILTER, flags, &disabled);
}

}  // namespace

long sys_seccomp(unsigned operation, unsigned flags, const void* argument) {
  if (operation == SECCOMP_SET_MODE_STRICT && flags == 0 && argument == nullptr)
    return refuse("seccomp's strict mode", -EINVAL);
  const auto* program = static_cast<const sock_fprog*>(argument);
  // Linux refuses each such filter.
  if (operation != SECCOMP_SET_MODE_FILTER || program == nullptr || program->filter == nullptr ||
      program->len == 0 || program->len > BPF_MAXINSNS) {
    return real(SYS_seccomp, operation, flags, argument);
  }
  if ((flags & SECCOMP_FILTER_FLAG_NEW_LISTENER) != 0)
    return refuse("a seccomp filter with a listener", -EINVAL);
  if (const long error = install_disabled(*program, flags)) return error;

  auto* filter = create<CallFilter>();
  for (size_t i = 0; i < program->len; ++i) filter->code.push_back(program->filter[i]);
  filter->older = current_thread().filter;
  current_thread().filter = filter;
  if ((flags & SECCOMP_FILTER_FLAG_TSYNC) == 0) return 0;
  for (Thread& thread : current_process().threads) thread.filter = filter;
  return 0;
}

uint32_t run_filters(const Call& call, uintptr_t next_instruction) {
  seccomp_data data = {static_cast<int>(call.number), AUDIT_ARCH_X86_64, next_instruction, {}};
  std::copy(call.arguments.begin(), call.arguments.end(), data.args);
  // The harshest action wins, and among equals the newest.
  const auto mildness = [](uint32_t verdict) {
    return static_cast<int32_t>(verdict & SECCOMP_RET_ACTION_FULL);
  };
  uint32_t harshest = SECCOMP_RET_ALLOW;
  for (const CallFilter* each = current_thread().filter; each != nullptr; each = each->older) {
    const uint32_t verdict = run_filter(*each, data);
    if (mildness(verdict) < mildness(harshest)) harshest = verdict;
  }
  return harshest;
}

}  // namespace met::kernel
