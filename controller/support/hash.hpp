#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

namespace met {

// Wide enough to stand for its content: a collision among 2^32 has a chance of 2^-65.
struct Digest {
  uint64_t low = 0;
  uint64_t high = 0;
  friend bool operator==(const Digest&, const Digest&) = default;
};

// These are the same on every machine and in every release.
uint64_t hash_bytes(std::string_view bytes);
Digest digest_bytes(std::string_view bytes);
// Depends on the order of the two.
Digest chained(Digest first, Digest second);

// Of bytes that come in pieces.
class RunningDigest {
 public:
  RunningDigest();
  ~RunningDigest();

  void add(std::string_view bytes);
  // Throws InputError.
  void add_file(const std::string& path);
  [[nodiscard]] uint64_t value() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// Spreads the bits of a number (the finaliser of SplitMix64).
constexpr uint64_t mixed(uint64_t number) {
  number = (number ^ (number >> 30U)) * 0xbf58476d1ce4e5b9;
  number = (number ^ (number >> 27U)) * 0x94d049bb133111eb;
  return number ^ (number >> 31U);
}

// For flat hash maps, which need every bit to be good. Looks up strings by view.
struct Hasher {
  using is_transparent = void;
  size_t operator()(std::string_view bytes) const { return hash_bytes(bytes); }
  size_t operator()(uint64_t number) const { return mixed(number); }
  template <typename Pointee>
  size_t operator()(const Pointee* pointer) const {
    return mixed(reinterpret_cast<uintptr_t>(pointer));
  }
};

}  // namespace met
