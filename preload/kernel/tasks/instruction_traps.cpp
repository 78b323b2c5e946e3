#include "kernel/tasks/instruction_traps.hpp"

#include <asm/prctl.h>
#include <sys/prctl.h>

#include "kernel/base/real.hpp"

namespace met::kernel {

void set_counter_trap(bool is_on) {
  real(SYS_prctl, PR_SET_TSC, is_on ? PR_TSC_SIGSEGV : PR_TSC_ENABLE);
}

void set_cpuid_trap(bool is_on) { real(SYS_arch_prctl, ARCH_SET_CPUID, !is_on); }

void start_instruction_traps(bool keeps_counter_trap) {
  current_process().first_step = state().steps;
  current_process().reads_counter = keeps_counter_trap;
  current_thread().is_starting = true;
  set_counter_trap(true);
  set_cpuid_trap(true);
}

void review_instruction_traps(Thread& self) {
  if (self.process->first_step == state().steps) return;
  self.is_starting = false;
  set_cpuid_trap(false);
  if (!self.process->reads_counter) set_counter_trap(false);
}

}  // namespace met::kernel
