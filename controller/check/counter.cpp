#include "check/counter.hpp"

#include <algorithm>
#include <utility>

#include "support/text.hpp"
#include "trace/fault_steps.hpp"

namespace met {
namespace {

// Traces may start each request with another word. Names beyond this many are counted together.
constexpr size_t kMaxNames = 500;
constexpr size_t kMaxWordBytes = 40;

}  // namespace

std::string_view kind_name_of(const Fault& fault) {
  if (fault.one_way) return "one_way_partition";
  if (fault.kind == Fault::Kind::kCrash && fault.point) return "crash_in_step";
  return fault_names()[static_cast<size_t>(fault.kind)];
}

Counter::Counter() {
  for (size_t i = 0; i < kCheckKinds; ++i) find_or_add(Group::kCheck, name_of(CheckKind(i)));
  find_or_add(Group::kDelivery, "");
  find_or_add(Group::kTime, "");
}

std::optional<Counter::Slot> Counter::find(Group group, std::string_view name) {
  key_.assign(1, static_cast<char>(group)).append(name);
  const auto known = by_name_.find(key_);
  return known != by_name_.end() ? std::optional(known->second) : std::nullopt;
}

Counter::Slot Counter::find_or_add(Group group, std::string_view name) {
  if (const auto known = find(group, name)) return *known;
  const auto slot = static_cast<Slot>(slots_.size());
  by_name_.emplace(key_, slot);
  slots_.push_back({group, printable(name, SIZE_MAX)});
  if (group == Group::kPattern || group == Group::kOperation) slots_.resize(slot + kOutcomes);
  totals_.resize(slots_.size());
  return slot;
}

Counter::Slot Counter::slot_of(CheckKind check, const Condition& condition) {
  name_.assign(name_of(check)).append(" ").append(condition.name);
  if (const auto known = find(Group::kCheck, name_)) return *known;
  if (patterns_.empty() && by_name_.size() >= kMaxNames) return slot_of(check);
  return find_or_add(Group::kCheck, name_);
}

Counter::Slot Counter::slot_of(const LinePattern& pattern) {
  name_.assign(name_of(CheckKind::kLogLacks)).append(" \"").append(pattern.text()).append("\"");
  return find_or_add(Group::kCheck, name_);
}

Counter::Slot Counter::fault_slot(std::string_view kind) {
  return find_or_add(Group::kFault, kind);
}

void Counter::name_patterns(const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    const size_t known = slots_.size();
    Slot slot = find_or_add(Group::kPattern, name);
    for (int copy = 2; slot < known; ++copy) {
      slot = find_or_add(Group::kPattern, name + " (" + std::to_string(copy) + ")");
    }
    patterns_.push_back(slot);
    totals_[slot].is_kept = true;
  }
}

Counter::Slot Counter::pattern_slot(const Request& request) {
  if (request.pattern != 0 && !patterns_.empty()) return patterns_[request.pattern - 1];
  std::string_view name = request.action.empty() ? request.operation : request.action;
  if (name.empty() && !request.words.empty()) {
    name = request.words[0];
    name = name.substr(0, std::min(name.find_first_of(" \r\n"), kMaxWordBytes));
  }
  // An HTTP method alone would hide a mistyped path among good requests.
  std::string with_path;
  if (request.words.size() > 1 && request.words[1].starts_with('/')) {
    const std::string& path = request.words[1];
    with_path =
        std::string(name) + " " +
        without_numbers(path.substr(0, std::min(path.find_first_of("/?", 1), kMaxWordBytes)));
    name = with_path;
  }
  if (const auto known = find(Group::kPattern, name)) return *known;
  return find_or_add(Group::kPattern, by_name_.size() < kMaxNames ? name : "(others)");
}

void Counter::grow_log() { log_.resize((2 * log_.size()) + 64); }

bool Counter::has_logged(Slot slot, size_t from) const {
  return std::any_of(log_.begin() + static_cast<std::ptrdiff_t>(index_of(from)),
                     log_.begin() + static_cast<std::ptrdiff_t>(logged_),
                     [&](const Entry& entry) { return entry.slot == slot; });
}

void Counter::add_to_totals(size_t first) {
  for (size_t i = first; i < logged_; ++i) {
    Total& total = totals_[log_[i].slot];
    total.amount += log_[i].amount;
    total.is_kept = true;
  }
}

void Counter::keep_copy() { add_to_totals(0); }

void Counter::keep(size_t from) {
  const size_t first = index_of(from);
  add_to_totals(first);
  if (from == 0) kept_before_log_ += logged_;
  logged_ = first;
}

Counts Counter::take() {
  Counts counts;
  for (size_t slot = 0; slot < slots_.size(); ++slot) {
    const Named& named = slots_[slot];
    const auto amount = [&](size_t offset = 0) {
      return static_cast<uint64_t>(totals_[slot + offset].amount);
    };
    if (named.group == Group::kPattern) {
      const RequestCounts requests{amount(kAccepted), amount(kRefused), amount(kUnanswered),
                                   amount(kTookEffect), amount(kRefused) != 0 ? named.refusal : ""};
      if (totals_[slot].is_kept || requests.sent() != 0) counts.requests[named.name] = requests;
    }
    if (named.group == Group::kOperation && totals_[slot + kUnanswered].is_kept) {
      counts.operations[named.name] = {amount(kAccepted), amount(kRefused), amount(kUnanswered),
                                       named.refusal};
    }
    if (!totals_[slot].is_kept) continue;
    if (named.group == Group::kRole) counts.roles[named.name] = amount();
    if (named.group == Group::kTime) counts.virtual_ns = amount();
    if (named.group == Group::kCheck) counts.comparisons[named.name] = amount();
    if (named.group == Group::kFault) counts.faults[named.name] = amount();
    if (named.group == Group::kDelivery) counts.delivered = amount();
  }
  std::ranges::fill(totals_, Total());
  return counts;
}

}  // namespace met
