// The generators of libc and libstdc++. Programs seed libc's from the clock, the process id or the
// kernel, which all repeat. It is replaced only to pin rand(), and to reseed it for each trace on a
// reused node.
#include <dlfcn.h>

#include <cstdlib>

#include "entry/start.hpp"
#include "kernel/base/real.hpp"
#include "kernel/random.hpp"
#include "kernel/state.hpp"

namespace met::entry {
namespace {

// State::rewinds when the generator was last seeded.
uint32_t seeded_at_rewind = 0;

uint32_t rewinds() { return under_control ? kernel::state().rewinds : 0; }

void seed_libc(unsigned seed) {
  static decltype(&srandom) next = nullptr;
  if (next == nullptr) next = reinterpret_cast<decltype(next)>(dlsym(RTLD_NEXT, "srandom"));
  seeded_at_rewind = rewinds();
  next(seed);
}

long draw_from_libc() {
  static decltype(&random) next = nullptr;
  if (next == nullptr) next = reinterpret_cast<decltype(next)>(dlsym(RTLD_NEXT, "random"));
  if (seeded_at_rewind != rewinds()) seed_libc(kernel::libc_seed());
  return next();
}

}  // namespace
}  // namespace met::entry

#pragma GCC visibility push(default)
extern "C" {

long random() noexcept { return met::entry::draw_from_libc(); }

int rand() noexcept {
  const int pinned = met::entry::under_control ? met::kernel::state().settings.pinned_rand : -1;
  return pinned >= 0 ? pinned : static_cast<int>(met::entry::draw_from_libc());
}

void srandom(unsigned seed) noexcept { met::entry::seed_libc(seed); }

void srand(unsigned seed) noexcept { met::entry::seed_libc(seed); }

// What std::random_device draws from. libstdc++ would use the processor's rdseed or rdrand.
unsigned draw_from_device(void* device) asm("_ZNSt13random_device9_M_getvalEv");
unsigned draw_from_device(void* /*device*/) {
  if (met::entry::under_control) return static_cast<unsigned>(met::kernel::random_word());
  unsigned word = 0;
  met::kernel::real(SYS_getrandom, &word, sizeof word, 0);
  return word;
}
}
#pragma GCC visibility pop
