// The places that the orders of a register's operations can have reached at one instant.
#pragma once

#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "check/history/register_access.hpp"

namespace met {

// One bit for each operation that has started and not ended.
using OpenSet = unsigned __int128;
inline constexpr int kMaxOpen = 128;

// How many operations of unknown outcome have been given an effect, by their class. Sorted.
using UnknownUses = std::vector<std::pair<uint32_t, uint32_t>>;

struct Configuration {
  ValueNumber value = 0;
  // The last step is pointless unless a cas takes its value next.
  bool awaits_cas = false;
  // Those that have taken effect, and cannot again.
  OpenSet spent_cas = 0;
  OpenSet spent_writes = 0;
  // Those that may end now: they have taken effect, or need not.
  OpenSet satisfied = 0;
  // Null for none.
  std::shared_ptr<const UnknownUses> uses;
  // A weighted sum of all uses so far, for choosing among configurations.
  uint64_t cost = 0;
};

// How a set that has grown too large is cut down.
struct Approximation {
  // For each value and set of spent cas.
  size_t width = 0;
  // Merging keeps every order and adds impossible ones, so a failure is certain. Dropping loses
  // orders and adds none, so a success is certain.
  bool merges = false;
};

// Keeps no configuration that another is at least as good as: with the same value and spent cas, it
// has no more spent or used, and no less satisfied.
class ConfigurationSet {
 public:
  explicit ConfigurationSet(Approximation approximation) : approximation_(approximation) {
    clear();
  }

  void clear();
  void add(Configuration configuration);

  // Entries keep their index, and new ones come last, so the set also serves as a queue.
  [[nodiscard]] size_t size() const { return entries_.size(); }
  // Null if it has been replaced. Valid until the next `add`.
  [[nodiscard]] const Configuration* at(size_t index) const {
    return entries_[index].is_live ? &entries_[index].configuration : nullptr;
  }
  // Moves them out. When dropping, only the most promising.
  void take_all(std::vector<Configuration>& configurations);

  // Whether anything has ever been merged or dropped.
  [[nodiscard]] bool is_approximate() const { return is_approximate_; }
  [[nodiscard]] size_t bytes() const;

 private:
  static constexpr uint32_t kNone = UINT32_MAX;

  struct Entry {
    Configuration configuration;
    uint32_t next = kNone;
    bool is_live = true;
  };

  uint32_t& bucket_of(const Configuration& configuration);
  void append(Configuration configuration);

  Approximation approximation_;
  std::vector<Entry> entries_;
  std::vector<uint32_t> buckets_;
  size_t use_bytes_ = 0;
  bool is_approximate_ = false;
};

}  // namespace met
