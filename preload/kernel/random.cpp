#include "kernel/random.hpp"

#include <sys/random.h>

#include "kernel/state.hpp"

namespace met::kernel {
namespace {

// The increment of SplitMix64.
constexpr uint64_t kGoldenRatio = 0x9e37'79b9'7f4a'7c15;

enum class Stream : uint8_t { kStart = 1, kTrace, kLibc };

uint64_t seed_of(Stream stream) {
  const channel::Settings& settings = state().settings;
  const uint64_t node_seed = mix(mix(settings.seed + kGoldenRatio) + settings.node);
  // A node that is restarted later in a run must not draw what it drew before.
  return mix(mix(node_seed + settings.start_ns) + static_cast<uint64_t>(stream));
}

}  // namespace

void reseed_randomness() {
  state().random_state = seed_of(state().rewinds == 0 ? Stream::kStart : Stream::kTrace);
}

uint32_t libc_seed() { return static_cast<uint32_t>(seed_of(Stream::kLibc)); }

uint64_t random_word() { return mix(state().random_state += kGoldenRatio); }

void fill_random(void* destination, size_t size) {
  for (size_t offset = 0; offset < size; offset += sizeof(uint64_t)) {
    const uint64_t word = random_word();
    std::memcpy(static_cast<char*>(destination) + offset, &word,
                std::min(sizeof word, size - offset));
  }
}

long sys_getrandom(void* destination, size_t size, unsigned flags) {
  if ((flags & ~(GRND_NONBLOCK | GRND_RANDOM | GRND_INSECURE)) != 0) return -EINVAL;
  if ((flags & GRND_RANDOM) != 0 && (flags & GRND_INSECURE) != 0) return -EINVAL;
  if (destination == nullptr && size != 0) return -EFAULT;
  size = std::min<size_t>(size, INT_MAX);
  fill_random(destination, size);
  return static_cast<long>(size);
}

}  // namespace met::kernel
