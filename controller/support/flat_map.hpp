#pragma once

#include <tsl/robin_map.h>

#include <functional>

#include "support/hash.hpp"

namespace met {

// Entries move when it grows. Keys are strings, integers or pointers.
template <typename Key, typename Mapped>
using FlatMap = tsl::robin_map<Key, Mapped, Hasher, std::equal_to<>>;

}  // namespace met
