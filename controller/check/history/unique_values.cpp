#include "check/history/unique_values.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace met {
namespace {

// A value that the register is known to have held.
struct HeldValue {
  // Null for the first, and for one that nothing wrote.
  const Access* writer = nullptr;
  std::vector<const Access*> reads;
  // The cas that replaced it.
  const Access* successor = nullptr;
  // The operation that has shown it to have been held.
  const Access* proof = nullptr;
  bool is_known = false;
  bool is_grouped = false;
};

// A write with all that depends on it.
struct WriteGroup {
  // The first ends at 0 for the register's start, where it is null.
  const Access* first_to_end = nullptr;
  const Access* last_to_start = nullptr;

  [[nodiscard]] size_t first_end() const { return first_to_end != nullptr ? first_to_end->end : 0; }
  [[nodiscard]] size_t last_start() const {
    return last_to_start != nullptr ? last_to_start->start : 0;
  }
};

// Each step is false once it has found a conflict.
class UniqueValueCheck {
 public:
  explicit UniqueValueCheck(const RegisterHistory& history)
      : accesses_(history.accesses), values_(history.value_count) {}

  bool find_writers() {
    return std::ranges::all_of(accesses_, [&](const Access& access) {
      return access.is_read() ||
             (access.leaves != 0 && !std::exchange(values_[access.leaves].writer, &access));
    });
  }

  Operations conflict() {
    static_cast<void>(find_known_values() && form_groups() && order_groups());
    return std::move(conflict_);
  }

 private:
  // With the cas and the write that tie each to its group, and what shows that they took effect.
  bool report(std::vector<const Access*> accesses) {
    std::set<const Access*> shown{nullptr};
    while (!accesses.empty()) {
      const Access* access = accesses.back();
      accesses.pop_back();
      if (!shown.insert(access).second) continue;
      conflict_.push_back(access->operation);
      if (access->is_optional) accesses.push_back(values_[access->leaves].proof);
      if (!access->is_write()) accesses.push_back(values_[access->needs].writer);
    }
    return false;
  }

  // An operation of unknown outcome has taken effect if its value was seen, and else need not have.
  bool note_effect(const Access* access) {
    for (const Access* proof = access; access != nullptr;) {
      if (!access->is_read() && std::exchange(values_[access->leaves].is_known, true)) break;
      if (!access->is_read()) values_[access->leaves].proof = proof;
      if (access->is_write()) break;
      HeldValue& needed = values_[access->needs];
      if (access->needs != 0 && needed.writer == nullptr) return report({access});
      if (access->is_read()) {
        needed.reads.push_back(access);
      } else if (const Access* rival = std::exchange(needed.successor, access)) {
        return report({rival, access});
      }
      access = needed.writer;
    }
    return true;
  }

  bool find_known_values() {
    values_[0].is_known = true;
    return std::ranges::all_of(accesses_, [&](const Access& access) {
      return access.is_optional || note_effect(&access);
    });
  }

  // The accesses must come after all that the group has so far, and may be in any order themselves.
  bool extend(WriteGroup& group, const std::vector<const Access*>& accesses, bool is_first_group) {
    const WriteGroup before = group;
    for (const Access* access : accesses) {
      if (access->end < before.last_start()) return report({access, before.last_to_start});
      if (access->start > group.last_start()) group.last_to_start = access;
      if (!is_first_group && (group.first_to_end == nullptr || access->end < group.first_end())) {
        group.first_to_end = access;
      }
    }
    return true;
  }

  bool form_group(ValueNumber first) {
    WriteGroup& group = groups_.emplace_back();
    for (HeldValue* value = &values_[first];; value = &values_[value->successor->leaves]) {
      value->is_grouped = true;
      if (value->writer != nullptr && !extend(group, {value->writer}, first == 0)) return false;
      if (!extend(group, value->reads, first == 0)) return false;
      if (value->successor == nullptr) return true;
    }
  }

  bool form_groups() {
    for (ValueNumber number = 0; number < values_.size(); ++number) {
      const HeldValue& value = values_[number];
      const bool is_first = number == 0 || (value.is_known && value.writer->is_write());
      if (is_first && !form_group(number)) return false;
    }
    // What is left is a circle of cas, each of which needs the value of the one before.
    for (const HeldValue& value : values_) {
      if (value.is_known && !value.is_grouped) return report({value.writer});
    }
    return true;
  }

  // A group comes before another if it has an end before one of that one's starts. Where those
  // demands form a circle, two groups form one too.
  bool order_groups() {
    std::ranges::sort(groups_, {}, &WriteGroup::first_end);
    // For each group, the one with the latest start among it and those before it.
    std::vector<const WriteGroup*> latest;
    for (const WriteGroup& group : groups_) {
      const auto earlier_end = groups_.begin() + std::ssize(latest);
      const auto preceding =
          std::ranges::lower_bound(groups_.begin(), earlier_end, group.last_start(), {},
                                   &WriteGroup::first_end) -
          groups_.begin();
      const WriteGroup* other = preceding != 0 ? latest[preceding - 1] : nullptr;
      if (other != nullptr && group.first_end() < other->last_start()) {
        return report(
            {other->first_to_end, other->last_to_start, group.first_to_end, group.last_to_start});
      }
      const bool is_latest = latest.empty() || group.last_start() > latest.back()->last_start();
      latest.push_back(is_latest ? &group : latest.back());
    }
    return true;
  }

  const std::vector<Access>& accesses_;
  std::vector<HeldValue> values_;
  std::vector<WriteGroup> groups_;
  Operations conflict_;
};

}  // namespace

std::optional<Operations> conflict_among_unique_values(const RegisterHistory& history) {
  UniqueValueCheck check(history);
  if (!check.find_writers()) return std::nullopt;
  return check.conflict();
}

}  // namespace met
