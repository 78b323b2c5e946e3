// Counts what the judge does.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "check/breach.hpp"
#include "check/counts.hpp"
#include "support/flat_map.hpp"

namespace met {

// Much of what is judged must not count: an audit, an attempt at shrinking, or a trace that the
// records cannot decide yet. So all goes into a log first, and the driver then keeps or drops that.
//
// For one thread. A slot is the index of one number, so that counting a step costs next to nothing.
class Counter {
 public:
  using Slot = uint32_t;
  // Added to the slot of a pattern.
  enum Outcome : uint8_t { kAccepted, kRefused, kUnanswered, kTookEffect, kOutcomes };

  Counter();

  static constexpr Slot kDelivered = kCheckKinds;
  static constexpr Slot kVirtualNs = kDelivered + 1;
  static Slot slot_of(CheckKind check) { return static_cast<Slot>(check); }
  Slot slot_of(CheckKind check, const Condition& condition);
  Slot slot_of(const LinePattern& pattern);
  // With outcomes as a pattern has them: accepted is ok, refused is fail, and unanswered is info.
  Slot operation_slot(std::string_view name) { return find_or_add(Group::kOperation, name); }
  Slot role_slot(std::string_view name) { return find_or_add(Group::kRole, name); }
  Slot fault_slot(std::string_view kind);
  Slot pattern_slot(const Request& request);
  // In the order of Request::pattern.
  void name_patterns(const std::vector<std::string>& names);

  // An amount of 0 says that the thing was asked for.
  void add(Slot slot, int64_t amount = 1) {
    if (logged_ == log_.size()) grow_log();
    log_[logged_++] = {slot, amount};
  }
  [[nodiscard]] bool knows_refusal(Slot pattern) const { return !slots_[pattern].refusal.empty(); }
  void note_refusal(Slot pattern, std::string text) { slots_[pattern].refusal = std::move(text); }

  // A place in the log. `keep` and `drop` take what follows it out of the log.
  [[nodiscard]] size_t mark() const { return kept_before_log_ + logged_; }
  [[nodiscard]] bool has_logged(Slot slot, size_t from) const;
  void keep(size_t from = 0);
  // Keeps the whole log, and leaves it as it is for a further trace that starts alike.
  void keep_copy();
  void drop(size_t from = 0) { logged_ = index_of(from); }

  // What was kept since the last call.
  Counts take();

 private:
  enum class Group : uint8_t {
    kCheck,
    kDelivery,
    kFault,
    kPattern,
    kPatternOutcome,
    kOperation,
    kRole,
    kTime
  };
  struct Named {
    Group group = Group::kPatternOutcome;
    std::string name;
    std::string refusal;
  };
  struct Total {
    int64_t amount = 0;
    bool is_kept = false;
  };
  struct Entry {
    Slot slot = 0;
    int64_t amount = 0;
  };

  [[nodiscard]] size_t index_of(size_t mark) const {
    return std::min(mark - std::min(mark, kept_before_log_), logged_);
  }
  void grow_log();
  void add_to_totals(size_t first);
  std::optional<Slot> find(Group group, std::string_view name);
  Slot find_or_add(Group group, std::string_view name);

  std::vector<Named> slots_;
  std::vector<Total> totals_;
  // By the group's number and the name.
  FlatMap<std::string, Slot> by_name_;
  // Kept so that a look-up allocates nothing.
  std::string key_;
  std::string name_;
  std::vector<Slot> patterns_;
  // Only the first `logged_` are in use. push_back would take a twentieth of a graph's time.
  std::vector<Entry> log_;
  size_t logged_ = 0;
  // So that marks stay true when the whole log is kept.
  size_t kept_before_log_ = 0;
};

// As an exploration's "faults" has it.
std::string_view kind_name_of(const Fault& fault);
// Counted among the faults: the power losses that kept just what they list.
inline constexpr std::string_view kKeepName = "keep";

}  // namespace met
