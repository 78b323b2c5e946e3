#include "support/hash.hpp"

#include <fcntl.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <array>

#include "support/descriptor.hpp"
#include "support/errors.hpp"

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

struct RunningDigest::State {
  XXH3_state_t hash;
};

RunningDigest::RunningDigest() : state_(std::make_unique<State>()) {
  XXH3_64bits_reset(&state_->hash);
}

RunningDigest::~RunningDigest() = default;

void RunningDigest::add(std::string_view bytes) {
  XXH3_64bits_update(&state_->hash, bytes.data(), bytes.size());
}

void RunningDigest::add_file(const std::string& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file.is_open()) throw InputError(with_errno(path));
  std::array<char, 65'536> bytes{};
  for (ssize_t count = 0; (count = read(file.get(), bytes.data(), bytes.size())) != 0;) {
    if (count < 0) throw InputError(with_errno(path));
    add({bytes.data(), static_cast<size_t>(count)});
  }
}

uint64_t RunningDigest::value() const { return XXH3_64bits_digest(&state_->hash); }

}  // namespace met
