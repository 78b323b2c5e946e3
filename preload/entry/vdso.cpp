#include "entry/vdso.hpp"

#include <elf.h>

#include "entry/code_patch.hpp"
#include "entry/signal_handlers.hpp"
#include "kernel/random.hpp"
#include "kernel/tasks/identity.hpp"
#include "kernel/time/clock.hpp"

namespace met::entry {
namespace {

// A thread that spins on the clock may be waiting for a signal.
long leave(long result) {
  deliver_due_signal();
  return result;
}

long clock_gettime(clockid_t clock, timespec* time) {
  return leave(kernel::sys_clock_gettime(clock, time));
}

long gettimeofday(timeval* time, struct timezone* zone) {
  return leave(kernel::sys_gettimeofday(time, zone));
}

long time(time_t* seconds) { return leave(kernel::sys_time(seconds)); }

long getrandom(void* bytes, size_t size, unsigned flags, void* /*state*/, size_t state_bytes) {
  // This asks how to set up the state. A refusal makes the caller use the system call.
  if (state_bytes == SIZE_MAX) return -ENOSYS;
  return kernel::sys_getrandom(bytes, size, flags);
}

uintptr_t replacement_for(std::string_view name) {
  if (name == "__vdso_clock_gettime") return reinterpret_cast<uintptr_t>(clock_gettime);
  if (name == "__vdso_gettimeofday") return reinterpret_cast<uintptr_t>(gettimeofday);
  if (name == "__vdso_time") return reinterpret_cast<uintptr_t>(time);
  if (name == "__vdso_getrandom") return reinterpret_cast<uintptr_t>(getrandom);
  if (name == "__vdso_getcpu") return reinterpret_cast<uintptr_t>(kernel::sys_getcpu);
  return 0;
}

}  // namespace

void redirect_vdso(uintptr_t base) {
  // With no vDSO, the clock is read by system calls.
  if (base == 0) return;
  // The whole file is mapped, and ends with its section headers.
  const auto& header = *reinterpret_cast<const Elf64_Ehdr*>(base);
  const auto* sections = reinterpret_cast<const Elf64_Shdr*>(base + header.e_shoff);
  const CodePatch patch(base, header.e_shoff + header.e_shnum * sizeof *sections);
  for (size_t index = 0; index < header.e_shnum; ++index) {
    const Elf64_Shdr& table = sections[index];
    if (table.sh_type != SHT_DYNSYM) continue;
    const auto* symbols = reinterpret_cast<const Elf64_Sym*>(base + table.sh_offset);
    const auto* names = reinterpret_cast<const char*>(base + sections[table.sh_link].sh_offset);
    for (size_t symbol = 0; symbol < table.sh_size / sizeof *symbols; ++symbol) {
      if (const uintptr_t target = replacement_for(names + symbols[symbol].st_name)) {
        patch.jump(base + symbols[symbol].st_value, target);
      }
    }
  }
}

}  // namespace met::entry
