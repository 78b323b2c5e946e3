// Random choices that a seed repeats, on every machine and in every release.
#pragma once

#include <bit>
#include <cstdint>
#include <iterator>

#include "support/hash.hpp"

namespace met {

class Draws {
 public:
  explicit Draws(uint64_t seed) : seed_(seed) {}

  // From 0 to `limit` - 1.
  uint64_t below(uint64_t limit) { return mixed(seed_ + (++count_ * 0x9e3779b97f4a7c15)) % limit; }
  bool percent(int chance) { return static_cast<int>(below(100)) < chance; }
  // With both ends.
  int64_t between(int64_t least, int64_t most) {
    return least + static_cast<int64_t>(below(most - least + 1));
  }
  // The same for positive numbers, where each doubling is about as likely as the next.
  int64_t across_scales(int64_t least, int64_t most) {
    if (most <= least) return most;
    const auto doublings = std::bit_width(static_cast<uint64_t>((most - 1) / least));
    const int64_t low = least << below(doublings);
    return between(low, low > most / 2 ? most : 2 * low);
  }
  template <typename Items>
  auto one_of(const Items& items) {
    return *std::next(std::begin(items), static_cast<std::ptrdiff_t>(below(std::size(items))));
  }
  template <typename Item>
  Item one_of(std::initializer_list<Item> items) {
    return one_of<std::initializer_list<Item>>(items);
  }

 private:
  uint64_t seed_;
  uint64_t count_ = 0;
};

}  // namespace met
