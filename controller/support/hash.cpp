#include "support/hash.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <array>

namespace met {

uint64_t hash_bytes(std::string_view bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }

Digest digest_bytes(std::string_view bytes) {
  const XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
  return {hash.low64, hash.high64};
}

Digest chained(Digest first, Digest second) {
  const std::array<Digest, 2> both{first, second};
  const XXH128_hash_t hash = XXH3_128bits(both.data(), sizeof both);
  return {hash.low64, hash.high64};
}

}  // namespace met
