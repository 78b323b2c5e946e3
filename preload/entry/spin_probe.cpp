#include "entry/spin_probe.hpp"

#include <utility>

#include "entry/code_patch.hpp"
#include "entry/signal_handlers.hpp"
#include "entry/trap.hpp"
#include "kernel/base/real.hpp"
#include "kernel/random.hpp"
#include "kernel/tasks/scheduler.hpp"

namespace met::entry {
namespace {

using kernel::current_thread;
using kernel::mix;

constexpr greg_t kTrapFlag = 0x100;
// Go's collector waits in a loop of some hundred instructions.
constexpr uint32_t kLongestLoop = 1'000;
constexpr uint32_t kLongestPausingLoop = 64;
// A place is told by this many instructions that lead to it, each of which has four bits.
constexpr uint32_t kPlaceInstructions = 16;

// Only one thread runs, so a process needs only one.
struct Probe {
  enum class Stage : uint8_t { kFindsLoop, kChoosesPlace, kGoesThere, kFindsPause };

  Stage stage = Stage::kFindsLoop;
  const kernel::Thread* thread = nullptr;
  uint32_t steps = 0;
  uint32_t loop_steps = 0;
  uint64_t first_state = 0;
  // Of the registers at each instruction of the last round, and of this one so far.
  uint64_t last_round = 0;
  uint64_t round = 0;
  uint64_t place = 0;
  uint64_t chosen_place = UINT64_MAX;
} probe;

uint64_t with_bytes(uint64_t digest, const void* start, size_t bytes) {
  for (size_t at = 0; at + sizeof digest <= bytes; at += sizeof digest) {
    uint64_t word = 0;
    std::memcpy(&word, static_cast<const char*>(start) + at, sizeof word);
    digest = mix(digest + word);
  }
  return digest;
}

uint64_t with_registers(uint64_t digest, const ucontext_t& context) {
  const mcontext_t& machine = context.uc_mcontext;
  digest = with_bytes(digest, machine.gregs, (REG_EFL + 1) * sizeof(greg_t));
  return with_bytes(digest, machine.fpregs->_xmm, sizeof machine.fpregs->_xmm);
}

uint64_t digest_of_state(const ucontext_t& context) {
  constexpr uintptr_t kPageBytes = 4096;
  constexpr uintptr_t kRedZoneBytes = 128;
  constexpr uintptr_t kFrameBytes = 1024;
  // Within the one page that is sure to be there.
  const auto top = static_cast<uintptr_t>(context.uc_mcontext.gregs[REG_RSP]);
  const uintptr_t page = top / kPageBytes * kPageBytes;
  const uintptr_t start = std::max(page, top - kRedZoneBytes);
  return with_bytes(with_registers(0, context), reinterpret_cast<void*>(start),
                    std::min(page + kPageBytes, top + kFrameBytes) - start);
}

// A call ends the silence, and a thread that saved its flags would take the trap flag with it.
bool can_step(const ucontext_t& context) {
  constexpr uint8_t kPushFlags = 0x9c;
  const auto address = static_cast<uintptr_t>(context.uc_mcontext.gregs[REG_RIP]);
  const auto* code = reinterpret_cast<const uint8_t*>(address);
  return !is_library_code(address) && code[0] != kPushFlags && (code[0] != 0x0f || code[1] != 0x05);
}

bool is_pause(uintptr_t address) {
  const auto* code = reinterpret_cast<const uint8_t*>(address);
  return code[0] == 0xf3 && code[1] == 0x90;
}

// Only an instruction that is about to run is known to be one.
void remove_pause(const ucontext_t& context) {
  constexpr uint8_t kOperandSizePrefix = 0x66;
  const auto address = static_cast<uintptr_t>(context.uc_mcontext.gregs[REG_RIP]);
  if (is_pause(address)) try_to_write_code(address, &kOperandSizePrefix, 1);
}

void end_probe(ucontext_t& context) {
  context.uc_mcontext.gregs[REG_EFL] &= ~kTrapFlag;
  restore_mask_with(context);
  probe = {};
}

// False if the thread is not spinning. `has_arrived` says that it is at the chosen place.
bool follow_step(const ucontext_t& context, bool& has_arrived) {
  remove_pause(context);
  if (probe.stage == Probe::Stage::kFindsPause) return ++probe.steps < kLongestPausingLoop;
  probe.place = (probe.place << 4U) ^ mix(context.uc_mcontext.gregs[REG_RIP]);
  // Each spin of a step ends elsewhere, so that one which holds a lock does not always keep it.
  const uint64_t place = mix(probe.place + kernel::state().step.spins);
  ++probe.steps;
  probe.round = with_registers(probe.round, context);
  if (probe.stage == Probe::Stage::kFindsLoop) {
    if (probe.steps == kPlaceInstructions) {
      probe.first_state = digest_of_state(context);
      probe.round = 0;
    }
    if (probe.steps <= kPlaceInstructions || digest_of_state(context) != probe.first_state) {
      return probe.steps < kLongestLoop;
    }
    probe.loop_steps = std::exchange(probe.steps, 0) - kPlaceInstructions;
    probe.last_round = std::exchange(probe.round, 0);
    probe.stage = Probe::Stage::kChoosesPlace;
  } else if (probe.stage == Probe::Stage::kChoosesPlace) {
    probe.chosen_place = std::min(probe.chosen_place, place);
    if (probe.steps != probe.loop_steps) return true;
    probe.stage = Probe::Stage::kGoesThere;
    return probe.round == probe.last_round;
  } else {
    has_arrived = place == probe.chosen_place;
  }
  return probe.steps <= 2 * probe.loop_steps;
}

void pass_on(int signal, siginfo_t* info, void* context) {
  if (kernel::current_process().actions[signal].handler > kernel::kIgnore) {
    return on_signal(signal, info, context);
  }
  if (kernel::current_process().actions[signal].handler == kernel::kDefault) end_by(signal, *info);
}

void take_step(int /*signal*/, siginfo_t* /*info*/, void* raw_context) {
  auto& context = *static_cast<ucontext_t*>(raw_context);
  bool has_arrived = false;
  if (probe.thread == &current_thread() && can_step(context) && follow_step(context, has_arrived) &&
      !has_arrived) {
    return;
  }
  end_probe(context);
  if (!has_arrived) return;
  kernel::set_ticks(*kernel::state().carrier, true);
  kernel::make_way_for_others();
  if (kernel::leaves_with_signal()) kernel::raise_due_signal();
}

// It stays the real handler afterwards, as a fault can take a thread away in the middle of a probe.
void on_step(int signal, siginfo_t* info, void* context) {
  if (info->si_code != TRAP_TRACE) return pass_on(signal, info, context);
  run_on_call_stack<take_step>(signal, info, context);
}

}  // namespace

bool is_probed(const ucontext_t& context) {
  return (context.uc_mcontext.gregs[REG_EFL] & kTrapFlag) != 0;
}

void start_probe(ucontext_t& context) {
  if (!can_step(context)) return;
  set_real_handler(SIGTRAP, on_step, SA_ONSTACK | SA_NODEFER, 0);
  probe = {.thread = &current_thread()};
  context.uc_mcontext.gregs[REG_EFL] |= kTrapFlag;
  mask_in(context) &= ~kernel::signal_bit(SIGTRAP);
}

void look_for_pause(ucontext_t& context) {
  constexpr uintptr_t kPageBytes = 4096;
  remove_pause(context);
  // A slow instruction is mostly interrupted at its end.
  const auto address = static_cast<uintptr_t>(context.uc_mcontext.gregs[REG_RIP]);
  if (address % kPageBytes < 2 || !is_pause(address - 2)) return;
  start_probe(context);
  probe.stage = Probe::Stage::kFindsPause;
}

}  // namespace met::entry
