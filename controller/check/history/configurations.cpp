#include "check/history/configurations.hpp"

#include <algorithm>
#include <bit>
#include <tuple>

#include "support/hash.hpp"

namespace met {
namespace {

constexpr size_t kFirstBuckets = 32;
// When dropping, for each unit of width: what one step may look at, and what it may leave.
constexpr size_t kEntriesForWidth = 512;
constexpr size_t kKeptForWidth = 16;

int size_of(OpenSet set) {
  return std::popcount(static_cast<uint64_t>(set)) +
         std::popcount(static_cast<uint64_t>(set >> 64U));
}

bool are_comparable(const Configuration& one, const Configuration& other) {
  return one.value == other.value && one.spent_cas == other.spent_cas &&
         one.awaits_cas == other.awaits_cas;
}

bool uses_no_more(const UnknownUses* one, const UnknownUses* other) {
  if (one == other || one == nullptr) return true;
  if (other == nullptr) return one->empty();
  auto twin = other->begin();
  for (const auto& [kind, count] : *one) {
    while (twin != other->end() && twin->first < kind) ++twin;
    if (twin == other->end() || twin->first != kind || twin->second < count) return false;
  }
  return true;
}

bool is_as_good(const Configuration& one, const Configuration& other) {
  return (one.spent_writes & ~other.spent_writes) == 0 && (other.satisfied & ~one.satisfied) == 0 &&
         uses_no_more(one.uses.get(), other.uses.get());
}

bool is_more_promising(const Configuration& one, const Configuration& other) {
  if (one.cost != other.cost) return one.cost < other.cost;
  const auto rank = [](const Configuration& each) {
    return std::tuple(size_of(each.spent_writes) - size_of(each.satisfied),
                      size_of(each.spent_writes));
  };
  return rank(one) < rank(other);
}

// Makes `one` as good as both.
void merge_into(Configuration& one, const Configuration& other) {
  one.spent_writes &= other.spent_writes;
  one.satisfied |= other.satisfied;
  one.cost = std::min(one.cost, other.cost);
  if (uses_no_more(one.uses.get(), other.uses.get())) return;
  UnknownUses common;
  for (const auto& [kind, count] : *one.uses) {
    if (!other.uses) break;
    const auto twin = std::ranges::lower_bound(*other.uses, std::pair(kind, uint32_t{0}));
    if (twin == other.uses->end() || twin->first != kind) continue;
    common.emplace_back(kind, std::min(count, twin->second));
  }
  one.uses = std::make_shared<const UnknownUses>(std::move(common));
}

}  // namespace

void ConfigurationSet::clear() {
  entries_.clear();
  buckets_.assign(kFirstBuckets, kNone);
  use_bytes_ = 0;
}

size_t ConfigurationSet::bytes() const {
  // A vector that doubles holds three times its size for a moment.
  return (3 * entries_.size() * (sizeof(Entry) + sizeof(uint32_t))) + use_bytes_;
}

uint32_t& ConfigurationSet::bucket_of(const Configuration& configuration) {
  const OpenSet spent = configuration.spent_cas;
  const uint64_t hash = mixed(static_cast<uint64_t>(spent) +
                              mixed(static_cast<uint64_t>(spent >> 64U) + configuration.value));
  return buckets_[hash & (buckets_.size() - 1)];
}

void ConfigurationSet::append(Configuration configuration) {
  if (entries_.size() >= buckets_.size()) {
    buckets_.assign(buckets_.size() * 4, kNone);
    for (uint32_t index = 0; index < entries_.size(); ++index) {
      Entry& entry = entries_[index];
      if (entry.is_live) entry.next = std::exchange(bucket_of(entry.configuration), index);
    }
  }
  if (configuration.uses)
    use_bytes_ += configuration.uses->size() * sizeof(UnknownUses::value_type);
  const uint32_t next = std::exchange(bucket_of(configuration), entries_.size());
  entries_.push_back({std::move(configuration), next});
}

void ConfigurationSet::add(Configuration configuration) {
  size_t rivals = 0;
  Entry* worst = nullptr;
  for (uint32_t* link = &bucket_of(configuration); *link != kNone;) {
    Entry& entry = entries_[*link];
    if (entry.is_live && are_comparable(entry.configuration, configuration)) {
      if (is_as_good(entry.configuration, configuration)) return;
      entry.is_live = !is_as_good(configuration, entry.configuration);
      rivals += entry.is_live ? 1 : 0;
      if (entry.is_live &&
          (worst == nullptr || is_more_promising(worst->configuration, entry.configuration))) {
        worst = &entry;
      }
    }
    if (entry.is_live) {
      link = &entry.next;
    } else {
      *link = entry.next;
    }
  }
  if (!approximation_.merges && entries_.size() >= approximation_.width * kEntriesForWidth) {
    is_approximate_ = true;
    return;
  }
  if (worst != nullptr && rivals >= approximation_.width) {
    is_approximate_ = true;
    if (approximation_.merges) {
      merge_into(configuration, worst->configuration);
    } else if (!is_more_promising(configuration, worst->configuration)) {
      return;
    }
    worst->is_live = false;
  }
  append(std::move(configuration));
}

void ConfigurationSet::take_all(std::vector<Configuration>& configurations) {
  configurations.clear();
  for (Entry& entry : entries_) {
    if (entry.is_live) configurations.push_back(std::move(entry.configuration));
  }
  clear();
  const size_t most = approximation_.width * kKeptForWidth;
  if (approximation_.merges || configurations.size() <= most) return;
  is_approximate_ = true;
  std::ranges::nth_element(configurations,
                           configurations.begin() + static_cast<std::ptrdiff_t>(most),
                           is_more_promising);
  configurations.resize(most);
}

}  // namespace met
