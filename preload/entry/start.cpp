#include "entry/start.hpp"

#include <elf.h>
#include <link.h>

#include "channel/segment.hpp"
#include "entry/cycle_counter.hpp"
#include "entry/spin_watch.hpp"
#include "entry/trap.hpp"
#include "entry/vdso.hpp"
#include "kernel/base/text.hpp"
#include "kernel/boot.hpp"
#include "kernel/random.hpp"
#include "kernel/tasks/exec.hpp"

namespace met::entry {
namespace {

// Bytes that Linux gives each program, and Go seeds itself from.
constexpr size_t kStartupRandomBytes = 16;

// -1 if the variable is not set.
int number_in(char** environment, const char* variable) {
  for (; *environment != nullptr; ++environment) {
    std::string_view entry = *environment;
    if (kernel::take_prefix(entry, variable) && kernel::take_prefix(entry, "=")) {
      return kernel::take_number(entry);
    }
  }
  return -1;
}

// The auxiliary vector follows the environment.
uintptr_t auxiliary_value(char** environment, uint64_t type) {
  while (*environment != nullptr) ++environment;
  for (auto* entry = reinterpret_cast<Elf64_auxv_t*>(environment + 1); entry->a_type != AT_NULL;
       ++entry) {
    if (entry->a_type == type) return entry->a_un.a_val;
  }
  return 0;
}

const char* library_path() {
  const link_map* object = _r_debug.r_map;
  while (object->l_ld != _DYNAMIC) object = object->l_next;
  return object->l_name;
}

// Runs before libc's own constructor, so it takes the environment from its arguments.
[[gnu::constructor]] void start(int /*count*/, char** /*arguments*/, char** environment) {
  if (const int arena = number_in(environment, kernel::kArenaVariable); arena >= 0) {
    kernel::resume_after_exec(arena);
  } else if (const int segment = number_in(environment, channel::kDescriptorVariable);
             segment >= 0) {
    kernel::boot(segment, library_path());
  } else {
    return;
  }
  kernel::fill_random(reinterpret_cast<void*>(auxiliary_value(environment, AT_RANDOM)),
                      kStartupRandomBytes);
  redirect_vdso(auxiliary_value(environment, AT_SYSINFO_EHDR));
  redirect_cycle_counter(
      {reinterpret_cast<const Elf64_Phdr*>(auxiliary_value(environment, AT_PHDR)),
       auxiliary_value(environment, AT_PHNUM)});
  start_spin_watch();
  start_trapping();
  under_control = true;
  uses_fast_path = number_in(environment, "MET_TRAP_ALL") != 1;
}

}  // namespace
}  // namespace met::entry

// AddressSanitizer would refuse to start behind another library, and its search for leaks would
// stop the threads with ptrace.
// NOLINTNEXTLINE(bugprone-reserved-identifier): the sanitizer looks for this name
extern "C" [[gnu::visibility("default")]] const char* __asan_default_options() {
  return "verify_asan_link_order=0:detect_leaks=0";
}
