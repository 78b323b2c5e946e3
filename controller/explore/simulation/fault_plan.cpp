#include "explore/simulation/fault_plan.hpp"

#include <algorithm>

namespace met {
namespace {

// One election or hand-over is several changes, and a fault should fall after any of them.
constexpr int kMostChangesToSkip = 5;
// Losses are small faults, and come this many times as often as the others.
constexpr int kLossesForEachFault = 10;

bool strikes(const Fault& fault, int node) {
  return fault.node == node || fault.peer == node || fault.from == std::vector{node} ||
         fault.selection.from == node || fault.selection.to == node;
}

std::optional<Fault> repair_of(const Fault& fault) {
  switch (fault.kind) {
    case Fault::Kind::kPartition: return Fault{Fault::Kind::kHeal};
    case Fault::Kind::kCrash: return Fault{.kind = Fault::Kind::kRestart, .node = fault.node};
    case Fault::Kind::kPause: return Fault{.kind = Fault::Kind::kResume, .node = fault.node};
    default: return std::nullopt;
  }
}

}  // namespace

int64_t FaultPlan::next_action_ns() const {
  return std::min(next_ns_, repairs_.empty() ? kNotPlanned : repairs_.begin()->first);
}

void FaultPlan::note_change(int node) {
  if (stage_ != Stage::kAwaitsChange || changes_to_skip_-- != 0) return;
  stage_ = Stage::kAimed;
  target_ = node;
  next_ns_ = run_.now_ns() + run_.mix.moment(run_.draws);
}

void FaultPlan::plan_next() {
  Draws& draws = run_.draws;
  const Mix& mix = run_.mix;
  target_ = 0;
  if (draws.percent(mix.aiming)) {
    stage_ = Stage::kAwaitsChange;
    changes_to_skip_ = static_cast<int>(draws.between(0, kMostChangesToSkip));
    next_ns_ = run_.now_ns() + mix.in_ticks(2 * (mix.fault_gap_ns + mix.fault_length_ns));
    return;
  }
  // Faults that follow each other too closely keep the system down, where nothing can go wrong.
  stage_ = Stage::kAwaitsService;
  next_ns_ = run_.now_ns() + (draws.percent(75) ? mix.in_ticks(mix.duration_ns / 4) : 0);
  clients_.forget_service();
}

bool FaultPlan::choose_target() {
  stage_ = Stage::kAimed;
  if (!run_.draws.percent(70)) return true;
  target_ = clients_.last_server();
  if (target_ == 0 || !run_.draws.percent(60)) return true;
  next_ns_ = run_.now_ns() + run_.mix.moment(run_.draws);
  return clients_.visit(target_, true);
}

std::optional<Fault> FaultPlan::some_fault() {
  std::map<std::string_view, std::vector<Fault>> by_kind;
  for (Fault& fault : all_faults(run_.scope, run_.execution.schedule(), run_.cluster)) {
    const bool is_skewed = fault.kind == Fault::Kind::kSkew && skewed_.contains(fault.node);
    if (is_skewed || !run_.mix.fault_kinds.contains(kind_name_of(fault))) continue;
    by_kind[kind_name_of(fault)].push_back(std::move(fault));
  }
  if (by_kind.empty()) return std::nullopt;
  const std::vector<Fault> faults = run_.draws.one_of(by_kind).second;
  std::vector<Fault> aimed = faults;
  std::erase_if(aimed, [&](const Fault& fault) { return target_ == 0 || !strikes(fault, target_); });
  return run_.draws.one_of(aimed.empty() ? faults : aimed);
}

bool FaultPlan::strike() {
  const std::optional<Fault> fault = some_fault();
  const Mix& mix = run_.mix;
  const bool is_loss = !fault || fault->kind == Fault::Kind::kDrop || fault->kind == Fault::Kind::kDuplicate;
  if (is_loss) {
    stage_ = Stage::kAwaitsChange;
    changes_to_skip_ = 0;
    next_ns_ = run_.now_ns() + mix.around(std::max(mix.tick_ns, mix.fault_gap_ns / kLossesForEachFault), run_.draws);
  } else {
    plan_next();
  }
  if (!fault) return true;
  ++injected_;
  if (fault->kind == Fault::Kind::kSkew) skewed_.insert(fault->node);
  if (const auto repair = repair_of(*fault)) {
    // A short one leaves the others no time to notice it.
    const int64_t length_ns =
        run_.draws.percent(15) ? mix.moment(run_.draws) : mix.around(mix.fault_length_ns, run_.draws);
    repairs_.emplace(run_.now_ns() + length_ns,
                     std::pair(*repair, fault->from.empty() ? fault->node : fault->from[0]));
  }
  return run_.execution.take({*fault});
}

bool FaultPlan::repair() {
  const auto [fault, node] = repairs_.extract(repairs_.begin()).mapped();
  if (!run_.execution.allows(fault)) return true;
  // The node gets the operation before it can learn what it has missed.
  const bool is_visited = run_.draws.percent(run_.mix.chasing);
  const bool comes_back_empty = fault.kind == Fault::Kind::kRestart;
  if (is_visited && !comes_back_empty && !clients_.visit(node, false)) return false;
  if (!run_.execution.take({fault})) return false;
  return !is_visited || !comes_back_empty || clients_.visit(node, false);
}

bool FaultPlan::act() {
  const int64_t now_ns = run_.now_ns();
  while (!repairs_.empty() && repairs_.begin()->first <= now_ns) {
    if (!repair()) return false;
  }
  if (injected_ >= run_.scope.bounds.faults) {
    stage_ = Stage::kAimed;
    next_ns_ = kNotPlanned;
    return true;
  }
  if (stage_ == Stage::kAwaitsService && (clients_.is_served() || next_ns_ <= now_ns)) {
    stage_ = Stage::kAwaitsTime;
    next_ns_ = now_ns + run_.mix.around(run_.mix.fault_gap_ns, run_.draws);
  }
  if (next_ns_ > now_ns) return true;
  // One more is allowed where it is aimed, as the change is mostly the answer to an open fault.
  const bool is_aimed_at_change = stage_ == Stage::kAimed && target_ != 0;
  if (repairs_.size() >= run_.mix.faults_at_once + (is_aimed_at_change ? 1 : 0)) {
    stage_ = Stage::kAwaitsService;
    clients_.forget_service();
    next_ns_ = repairs_.begin()->first + run_.mix.in_ticks(run_.mix.fault_gap_ns);
    return true;
  }
  if (stage_ != Stage::kAimed && !choose_target()) return false;
  return next_ns_ > now_ns || strike();
}

}  // namespace met
