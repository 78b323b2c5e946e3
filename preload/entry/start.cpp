#include "entry/start.hpp"

#include <asm/hwcap2.h>
#include "channel/segment.hpp"
#include "entry/cycle_counter.hpp"
#include "entry/signal_handlers.hpp"
#include "entry/spin_watch.hpp"
#include "entry/trap.hpp"
#include "entry/vdso.hpp"
#include "kernel/base/text.hpp"
#include "kernel/boot.hpp"
#include "kernel/files/paths.hpp"
#include "kernel/random.hpp"
#include "kernel/tasks/carriers.hpp"
#include "kernel/tasks/exec.hpp"
#include "kernel/tasks/instruction_traps.hpp"

namespace met::entry {
namespace {

// Bytes that Linux gives each program, and Go seeds itself from.
constexpr size_t kStartupRandomBytes = 16;

uintptr_t auxiliary_value(char** environment, uint64_t type) {
  for (const auto* entry = auxiliary_vector(environment); entry->a_type != AT_NULL; ++entry) {
    if (entry->a_type == type) return entry->a_un.a_val;
  }
  return 0;
}

// A new one inherits none of this.
void prepare_kernel_thread(kernel::Thread& owner) {
  kernel::real(SYS_sigaltstack, &owner.landing_stack, nullptr);
  watch_this_thread(owner);
  trap_this_thread();
}

}  // namespace

int number_in(char** environment, const char* variable) {
  for (; *environment != nullptr; ++environment) {
    std::string_view entry = *environment;
    if (kernel::take_prefix(entry, variable) && kernel::take_prefix(entry, "=")) {
      return kernel::take_number(entry);
    }
  }
  return -1;
}

Elf64_auxv_t* auxiliary_vector(char** environment) {
  while (*environment != nullptr) ++environment;
  return reinterpret_cast<Elf64_auxv_t*>(environment + 1);
}

Joining join_node(char** environment) {
  if (const int arena = number_in(environment, kernel::kArenaVariable); arena >= 0) {
    kernel::resume_after_exec(arena);
    return Joining::kAfterExec;
  }
  const int segment = number_in(environment, channel::kDescriptorVariable);
  if (segment < 0) return Joining::kNoNode;
  kernel::boot(segment);
  return Joining::kAsFirstProcess;
}

void take_control(char** arguments, char** environment) {
  // Linux passes a script its real path, and its loader needed real ones too.
  for (char** texts : {arguments, environment}) {
    for (; *texts != nullptr; ++texts)
      kernel::show_scratch_name({*texts, std::string_view(*texts).size()});
  }
  kernel::fill_random(reinterpret_cast<void*>(auxiliary_value(environment, AT_RANDOM)),
                      kStartupRandomBytes);
  redirect_vdso(auxiliary_value(environment, AT_SYSINFO_EHDR));
  redirect_cycle_counter(
      {reinterpret_cast<const Elf64_Phdr*>(auxiliary_value(environment, AT_PHDR)),
       auxiliary_value(environment, AT_PHNUM)});
  kernel::prepare_kernel_thread = prepare_kernel_thread;
  start_spin_watch();
  start_trapping();
  catch_faults();
  kernel::start_instruction_traps(number_in(environment, "MET_TRAP_RDTSC") == 1);
  const bool can_set_thread_pointer =
      (auxiliary_value(environment, AT_HWCAP2) & HWCAP2_FSGSBASE) != 0;
  if (!can_set_thread_pointer || number_in(environment, "MET_REAL_THREADS") == 1)
    kernel::current_process().keeps_threads_apart = true;
  under_control = true;
  uses_fast_path = number_in(environment, "MET_TRAP_ALL") != 1;
}

}  // namespace met::entry
