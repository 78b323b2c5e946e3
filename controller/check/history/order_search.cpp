#include "check/history/order_search.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "check/history/configurations.hpp"

namespace met {
namespace {

constexpr size_t kFirstWidth = 2;
constexpr size_t kWidthGrowth = 4;
constexpr uint64_t kCostOfLast = 32;
// Reading the clock costs about as much as looking at one configuration.
constexpr uint64_t kStepsBetweenLimitChecks = 1024;

// Operations of unknown outcome that do the same.
struct UnknownClass {
  ValueNumber needs = kNoValue;
  ValueNumber leaves = kNoValue;
};

// What all passes over one history have in common.
struct SearchPlan {
  explicit SearchPlan(const RegisterHistory& history);

  struct Boundary {
    size_t place = 0;
    const Access* access = nullptr;
    // For an open end.
    uint32_t unknown_class = 0;
  };

  const RegisterHistory& history;
  // All starts and ends, in order.
  std::vector<Boundary> boundaries;
  std::vector<UnknownClass> classes;
  // By value: the classes that leave it, and the place after which nothing needs it.
  std::vector<std::vector<uint32_t>> classes_leaving;
  std::vector<size_t> last_need;

 private:
  void spread_needs();
};

SearchPlan::SearchPlan(const RegisterHistory& history)
    : history(history), classes_leaving(history.value_count), last_need(history.value_count) {
  std::map<std::pair<ValueNumber, ValueNumber>, uint32_t> known;
  for (const Access& access : history.accesses) {
    Boundary& start = boundaries.emplace_back(Boundary{access.start, &access});
    if (access.end != kOpenEnd) {
      boundaries.push_back({access.end, &access});
      if (!access.is_write())
        last_need[access.needs] = std::max(last_need[access.needs], access.end);
      continue;
    }
    const auto [entry, is_new] = known.try_emplace({access.needs, access.leaves}, classes.size());
    start.unknown_class = entry->second;
    if (!is_new) continue;
    classes.push_back({access.needs, access.leaves});
    classes_leaving[access.leaves].push_back(entry->second);
  }
  std::ranges::sort(boundaries, {}, &Boundary::place);
  spread_needs();
}

// A value is also needed for as long as an unknown cas can turn it into one that is.
void SearchPlan::spread_needs() {
  std::vector<ValueNumber> open(history.value_count);
  std::iota(open.begin(), open.end(), 0);
  std::ranges::sort(open, {}, [&](ValueNumber value) { return last_need[value]; });
  while (!open.empty()) {
    const ValueNumber value = open.back();
    open.pop_back();
    for (const uint32_t each : classes_leaving[value]) {
      const ValueNumber source = classes[each].needs;
      if (source == kNoValue || last_need[source] >= last_need[value]) continue;
      last_need[source] = last_need[value];
      open.push_back(source);
    }
  }
}

class SearchPass {
 public:
  SearchPass(const SearchPlan& plan, Approximation approximation, const HistoryLimits& limits)
      : plan_(plan),
        limits_(limits),
        reached_(approximation),
        ended_(approximation),
        available_(plan.classes.size()),
        readers_(plan.history.value_count),
        wanted_at_(plan.history.value_count) {}

  OrderResult run() {
    add_first_configurations();
    for (const SearchPlan::Boundary& boundary : plan_.boundaries) {
      const Access& access = *boundary.access;
      now_ = boundary.place;
      if (access.end == kOpenEnd) {
        ++available_[boundary.unknown_class];
      } else if (now_ == access.start) {
        if (open_.size() == kMaxOpen) return {OrderResult::Kind::kTooManyOpen};
        start(access);
      } else {
        if (const auto stop = end_first(); stop != OrderResult::Kind::kFound) return {stop};
        if (configurations_.empty()) return {OrderResult::Kind::kNone, now_};
      }
    }
    return {};
  }

  [[nodiscard]] bool is_approximate() const {
    return reached_.is_approximate() || ended_.is_approximate();
  }

 private:
  struct Open {
    const Access* access = nullptr;
    OpenSet bit = 0;
    // The open operations that do the same and end sooner. It is no use to go ahead of those.
    OpenSet equals_before = 0;
  };

  void add_first_configurations() {
    configurations_.emplace_back();
    for (ValueNumber value = 1; value < plan_.history.value_count; ++value) {
      if (!plan_.history.starts_with_any_value || plan_.last_need[value] == 0) continue;
      configurations_.push_back({.value = value});
    }
  }

  void start(const Access& access) {
    Open added{&access, ~open_bits_ & (open_bits_ + 1)};
    open_bits_ |= added.bit;
    for (Open& other : open_) {
      if (other.access->needs != access.needs || other.access->leaves != access.leaves ||
          other.access->is_optional != access.is_optional) {
        continue;
      }
      other.access->end < access.end ? added.equals_before |= other.bit
                                     : other.equals_before |= added.bit;
    }
    const auto later = [&](const Open& other) { return other.access->end > access.end; };
    open_.insert(std::ranges::find_if(open_, later), added);
    if (access.is_read()) readers_[access.needs] |= added.bit;
    if (access.is_write()) writes_ |= added.bit;
    for (Configuration& each : configurations_) {
      const bool is_read_now = access.is_read() && each.value == access.needs;
      if (access.is_optional || is_read_now) each.satisfied |= added.bit;
    }
  }

  // Finds the values that an open operation needs, and the unknown ones that can lead to them.
  void find_useful_classes() {
    useful_classes_.clear();
    const auto want = [&](ValueNumber value) {
      if (value == kNoValue || std::exchange(wanted_at_[value], now_) == now_) return;
      for (const uint32_t each : plan_.classes_leaving[value]) {
        if (available_[each] != 0) useful_classes_.push_back(each);
      }
    };
    for (const Open& each : open_) want(each.access->needs);
    // NOLINTNEXTLINE(modernize-loop-convert): it grows meanwhile.
    for (size_t i = 0; i < useful_classes_.size(); ++i)
      want(plan_.classes[useful_classes_[i]].needs);
  }

  // Gives the register its new value, which satisfies all open reads of it at once. A write also
  // satisfies all open writes, as those can have come just before it. `is_for_others` is false for
  // a step that is worth taking for its own sake.
  void leave(Configuration next, ValueNumber needs, ValueNumber leaves, bool is_for_others) {
    const OpenSet new_reads = readers_[leaves] & ~next.satisfied;
    next.value = leaves;
    next.satisfied |= new_reads | (needs == kNoValue ? writes_ : 0);
    next.awaits_cas = is_for_others && new_reads == 0;
    const Open& ending = open_.front();
    const OpenSet done =
        ending.access->is_read() ? next.satisfied : next.spent_cas | next.spent_writes;
    (done & ending.bit) != 0 ? finish(std::move(next)) : reached_.add(std::move(next));
  }

  void finish(Configuration configuration) {
    const OpenSet others = ~open_.front().bit;
    configuration.awaits_cas = false;
    configuration.spent_cas &= others;
    configuration.spent_writes &= others;
    configuration.satisfied &= others;
    ended_.add(std::move(configuration));
  }

  static bool may_follow(const Configuration& from, ValueNumber needs) {
    return needs == kNoValue ? !from.awaits_cas : needs == from.value;
  }

  void try_open_operations(const Configuration& from) {
    const OpenSet spent = from.spent_cas | from.spent_writes;
    for (const Open& each : open_) {
      const Access& access = *each.access;
      if (access.is_read() || (spent & each.bit) != 0 || (each.equals_before & ~spent) != 0 ||
          !may_follow(from, access.needs)) {
        continue;
      }
      const bool is_for_others = &each != open_.data() && (access.is_write() || access.is_optional);
      if (is_for_others && wanted_at_[access.leaves] != now_) continue;
      Configuration next = from;
      (access.is_write() ? next.spent_writes : next.spent_cas) |= each.bit;
      next.satisfied |= each.bit;
      leave(std::move(next), access.needs, access.leaves, is_for_others);
    }
  }

  // Null if all of the class are used up. Classes that can be of no more use are forgotten.
  [[nodiscard]] std::shared_ptr<const UnknownUses> with_one_more(const UnknownUses* uses,
                                                                 uint32_t used_class) const {
    UnknownUses more = uses != nullptr ? *uses : UnknownUses();
    auto use = std::ranges::lower_bound(more, std::pair(used_class, uint32_t{0}));
    if (use == more.end() || use->first != used_class) use = more.insert(use, {used_class, 0});
    if (++use->second > available_[used_class]) return nullptr;
    std::erase_if(more, [&](const auto& each) {
      return plan_.last_need[plan_.classes[each.first].leaves] < now_;
    });
    return std::make_shared<const UnknownUses>(std::move(more));
  }

  void try_unknown_operations(const Configuration& from) {
    for (const uint32_t each : useful_classes_) {
      const auto [needs, leaves] = plan_.classes[each];
      if (!may_follow(from, needs)) continue;
      Configuration next = from;
      next.uses = with_one_more(from.uses.get(), each);
      if (!next.uses) continue;
      // A write fits more places than a cas, and the last of a class is missed the most.
      const auto used = std::ranges::lower_bound(*next.uses, std::pair(each, uint32_t{0}))->second;
      next.cost +=
          (needs == kNoValue ? 3 : 2) * (1 + (kCostOfLast / (available_[each] - used + 1)));
      leave(std::move(next), needs, leaves, true);
    }
  }

  // Of the operation that ends next. kFound unless a limit stops it.
  OrderResult::Kind end_first() {
    const Open ending = open_.front();
    for (Configuration& each : configurations_) {
      const bool is_satisfied = (each.satisfied & ending.bit) != 0;
      const bool is_spent = ((each.spent_cas | each.spent_writes) & ending.bit) != 0;
      // One that need not take effect still may, and this is its last chance.
      if (!is_satisfied || (!is_spent && !ending.access->is_read())) reached_.add(each);
      if (is_satisfied) finish(std::move(each));
    }
    if (reached_.size() != 0) find_useful_classes();
    for (size_t i = 0; i < reached_.size(); ++i) {
      if (++steps_ % kStepsBetweenLimitChecks == 0) {
        if (std::chrono::steady_clock::now() > limits_.deadline)
          return OrderResult::Kind::kOutOfTime;
        if (reached_.bytes() + ended_.bytes() > limits_.max_bytes) {
          return OrderResult::Kind::kOutOfMemory;
        }
      }
      if (reached_.at(i) == nullptr) continue;
      const Configuration from = *reached_.at(i);
      try_open_operations(from);
      try_unknown_operations(from);
    }
    reached_.clear();
    ended_.take_all(configurations_);

    open_.erase(open_.begin());
    for (Open& other : open_) other.equals_before &= ~ending.bit;
    open_bits_ &= ~ending.bit;
    writes_ &= ~ending.bit;
    if (ending.access->is_read()) readers_[ending.access->needs] &= ~ending.bit;
    return OrderResult::Kind::kFound;
  }

  const SearchPlan& plan_;
  const HistoryLimits& limits_;
  size_t now_ = 0;
  uint64_t steps_ = 0;
  std::vector<Configuration> configurations_;
  // While an operation ends: those in which it has yet to, and those in which it has.
  ConfigurationSet reached_;
  ConfigurationSet ended_;

  // In the order of their ends.
  std::vector<Open> open_;
  OpenSet open_bits_ = 0;
  OpenSet writes_ = 0;
  // By class, how many have started.
  std::vector<uint32_t> available_;
  // By value: its open reads, and the last end at which something wanted it.
  std::vector<OpenSet> readers_;
  std::vector<size_t> wanted_at_;
  std::vector<uint32_t> useful_classes_;
};

}  // namespace

OrderResult search_for_order(const RegisterHistory& history, const HistoryLimits& limits) {
  using Kind = OrderResult::Kind;
  const SearchPlan plan(history);
  bool can_merge = true;
  for (size_t width = kFirstWidth;; width *= kWidthGrowth) {
    for (const bool merges : {false, true}) {
      if (merges && !can_merge) continue;
      SearchPass pass(plan, {width, merges}, limits);
      const OrderResult result = pass.run();
      // A wider pass that drops may still find an order.
      if (merges && result.kind == Kind::kOutOfMemory) {
        can_merge = false;
        continue;
      }
      const bool may_be_wrong = result.kind == (merges ? Kind::kFound : Kind::kNone);
      if (!may_be_wrong || !pass.is_approximate()) return result;
    }
  }
}

}  // namespace met
