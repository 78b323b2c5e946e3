// The parts of the faults that reach into a node's steps and its disk. docs/disk.md and
// docs/threads.md say what they mean.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

namespace met {

// Bit N of CrashPoint::calls stands for the Nth of these.
inline constexpr std::array<std::string_view, 6> kCallKinds{"write",  "sync",   "rename",
                                                            "create", "remove", "send"};
inline constexpr uint8_t kAnyCall = (1U << kCallKinds.size()) - 1;

constexpr uint8_t calls_named(std::initializer_list<std::string_view> names) {
  unsigned calls = 0;
  for (const std::string_view name : names) {
    calls |= 1U << (std::ranges::find(kCallKinds, name) - kCallKinds.begin());
  }
  return static_cast<uint8_t>(calls);
}

// The call at which a node dies, counted from the event on.
struct CrashPoint {
  uint8_t calls = kAnyCall;
  bool is_after = false;
  int nth = 1;
};

// Unsynced changes that outlast a power loss. They count from 1, the oldest first.
struct KeptChanges {
  // 0 for each node that loses power.
  int node = 0;
  int first = 0;
  int last = 0;
  // Of one change, which is torn: the sectors that are kept, from 1. Empty for all.
  std::vector<int> sectors;

  friend bool operator==(const KeptChanges&, const KeptChanges&) = default;
};

// What a power loss keeps. By default that is nothing.
struct Keeping {
  enum class Kind : uint8_t { kListed, kPrefix, kSome };

  Kind kind = Kind::kListed;
  uint64_t seed = 0;
  std::vector<KeptChanges> listed;
  // It allows all that POSIX does, and not just what ext4 does.
  bool is_strict = false;
};

inline constexpr int kMaxSite = 4096;

struct ThreadOrder {
  static constexpr int64_t kDefaultHoldNs = 100'000'000;

  uint64_t seed = 0;
  bool has_priorities = true;
  int64_t longest_hold_ns = kDefaultHoldNs;
  // Threads are held only at these, if there are any. Sorted.
  std::vector<int> sites;
};

// How closely the nodes' files must be followed from their start. Each covers those before it.
enum class DiskUse : uint8_t { kNone, kFollowed, kStrict };

}  // namespace met
