#include "explore/simulation/fault_plan.hpp"

#include <algorithm>

#include "explore/simulation/lasting_faults.hpp"
#include "explore/varied_faults.hpp"

namespace met {
namespace {

// One election or hand-over is several changes, and a fault should fall after any of them.
constexpr int kMostChangesToSkip = 5;
// Losses are small faults, and come this many times as often as the others.
constexpr int kLossesForEachFault = 10;
// In percent, where faults may fall inside a step.
constexpr int kRestartsWithCrash = 15;

bool strikes(const Fault& fault, int node) {
  return fault.node == node || fault.peer == node || fault.from == std::vector{node} ||
         fault.selection.from == node || fault.selection.to == node ||
         std::ranges::count(fault.nodes, node) != 0;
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
}

bool FaultPlan::choose_target() {
  stage_ = Stage::kAimed;
  if (!run_.draws.percent(70)) return true;
  target_ = clients_.last_server();
  if (target_ == 0 || !run_.draws.percent(80)) return true;
  next_ns_ = run_.now_ns() + run_.mix.moment(run_.draws);
  if (run_.draws.percent(50)) {
    stage_ = Stage::kAwaitsAcknowledgement;
    acknowledged_ = clients_.acknowledged_changes();
    next_ns_ += run_.mix.in_ticks(run_.cluster.system().workload->timeout_ns);
  }
  return clients_.visit(target_, SteadyClients::Purpose::kChange);
}

std::optional<Fault> FaultPlan::some_fault() {
  std::map<std::string_view, std::vector<Fault>> by_kind;
  for (Fault& fault : all_faults(run_.scope, run_.execution.schedule(), run_.cluster)) {
    const bool is_skewed = fault.kind == Fault::Kind::kSkew && skewed_.contains(fault.node);
    if (is_skewed || is_lasting(fault) || !run_.mix.fault_kinds.contains(kind_name_of(fault)))
      continue;
    by_kind[kind_name_of(fault)].push_back(std::move(fault));
  }
  if (by_kind.empty()) return std::nullopt;
  const std::vector<Fault> faults = run_.draws.one_of(by_kind).second;
  std::vector<Fault> aimed = faults;
  std::erase_if(aimed,
                [&](const Fault& fault) { return target_ == 0 || !strikes(fault, target_); });
  const Fault fault = run_.draws.one_of(aimed.empty() ? faults : aimed);
  Fault form = varied(fault, run_.draws);
  return run_.execution.allows(form) ? form : fault;
}

bool FaultPlan::strike() {
  const std::optional<Fault> fault = some_fault();
  const Mix& mix = run_.mix;
  const bool is_loss =
      !fault || fault->kind == Fault::Kind::kDrop || fault->kind == Fault::Kind::kDuplicate;
  if (is_loss) {
    stage_ = Stage::kAwaitsChange;
    changes_to_skip_ = 0;
    next_ns_ =
        run_.now_ns() +
        mix.around(std::max(mix.tick_ns, mix.fault_gap_ns / kLossesForEachFault), run_.draws);
  } else {
    plan_next();
  }
  if (!fault) return true;
  ++injected_;
  last_action_ns_ = run_.now_ns();
  if (fault->kind == Fault::Kind::kSkew) skewed_.insert(fault->node);
  for (const Fault& repair : repairs_of(*fault)) {
    if (!fault->point) plan_repair(repair, fault->from.empty() ? repair.node : fault->from[0]);
  }
  if (!run_.execution.take({*fault})) return false;
  plan_new_restarts();
  // These do nothing until the node has something to store.
  return !waits_for_call(*fault) || clients_.visit(fault->node, SteadyClients::Purpose::kChange);
}

void FaultPlan::plan_repair(const Fault& repair, int node) {
  const Mix& mix = run_.mix;
  Repair planned{repair, node};
  // A short one leaves the others no time to notice it. One that lasts until the others serve
  // without the node suits the system's own timeouts, whatever they are.
  int64_t length_ns =
      run_.draws.percent(25) ? mix.moment(run_.draws) : mix.around(mix.fault_length_ns, run_.draws);
  if (repairs_.empty() && run_.cluster.system().workload && run_.draws.percent(50)) {
    length_ns = mix.in_ticks(run_.scope.simulation->duration_ns / 4);
    planned.awaits_service_from_ns = run_.now_ns();
  }
  repairs_.emplace(run_.now_ns() + length_ns, std::move(planned));
}

void FaultPlan::plan_new_restarts() {
  if (run_.scope.disk_use == DiskUse::kNone) return;
  std::erase_if(repairs_, [&](const auto& each) {
    return each.second.awaits_death && run_.cluster.is_down(each.second.node);
  });
  for (const Fault& repair : run_.execution.schedule().repairs) {
    const auto is_planned = [&](const auto& each) {
      return each.second.fault.kind == repair.kind && each.second.node == repair.node;
    };
    if (repair.kind != Fault::Kind::kRestart || std::ranges::any_of(repairs_, is_planned)) continue;
    if (run_.cluster.is_down(repair.node)) {
      plan_repair(repair, repair.node);
      continue;
    }
    // A rename may come only with the next snapshot.
    const int64_t patience_ns = run_.mix.in_ticks(run_.scope.simulation->duration_ns / 8);
    repairs_.emplace(run_.now_ns() + patience_ns,
                     Repair{.fault = repair, .node = repair.node, .awaits_death = true});
  }
}

// Recovery is code that writes too, and is seldom tested with a second crash.
bool FaultPlan::arm_for_restart(int node) {
  std::vector<Fault> faults = run_.scope.faults;
  std::erase_if(faults, [&](const Fault& fault) {
    return fault.node != node || !fault.may_fall_in_step ||
           !run_.mix.fault_kinds.contains(kind_name_of(fault));
  });
  if (faults.empty() || !may_inject() || !run_.cluster.is_down(node) ||
      !run_.draws.percent(kRestartsWithCrash))
    return true;
  const Fault fault = varied_inside_step(run_.draws.one_of(faults), run_.draws);
  if (!run_.execution.allows(fault)) return true;
  ++injected_;
  return run_.execution.take({fault});
}

void FaultPlan::hasten_repairs() {
  for (auto each = repairs_.begin(); each != repairs_.end();) {
    const auto from_ns = each->second.awaits_service_from_ns;
    if (!from_ns || !clients_.is_served_since(*from_ns)) {
      ++each;
      continue;
    }
    auto repair = repairs_.extract(each++);
    repair.key() =
        std::min(repair.key(), run_.now_ns() + run_.mix.around(run_.mix.fault_gap_ns, run_.draws));
    repair.mapped().awaits_service_from_ns.reset();
    repairs_.insert(std::move(repair));
  }
}

bool FaultPlan::repair() {
  const Repair due = repairs_.extract(repairs_.begin()).mapped();
  const Fault& fault = due.fault;
  const int node = due.node;
  if (!run_.execution.allows(fault)) return true;
  // The node gets the operation before it can learn what it has missed.
  const bool comes_back_empty = fault.kind == Fault::Kind::kRestart;
  if (comes_back_empty ? !arm_for_restart(node) : !clients_.chase(node)) return false;
  // The operation may have been the end of it.
  if (!run_.execution.allows(fault)) return true;
  if (!run_.execution.take({fault})) return false;
  last_action_ns_ = run_.now_ns();
  return !comes_back_empty || clients_.chase(node);
}

bool FaultPlan::act() {
  const int64_t now_ns = run_.now_ns();
  plan_new_restarts();
  hasten_repairs();
  while (!repairs_.empty() && repairs_.begin()->first <= now_ns) {
    if (!repair()) return false;
  }
  plan_new_restarts();
  if (!may_inject()) {
    stage_ = Stage::kAimed;
    next_ns_ = kNotPlanned;
    return true;
  }
  const bool has_room = repairs_.size() < run_.mix.faults_at_once;
  if (stage_ == Stage::kAwaitsService &&
      ((has_room && clients_.is_served_since(last_action_ns_)) || next_ns_ <= now_ns)) {
    stage_ = Stage::kAwaitsTime;
    next_ns_ = now_ns + run_.mix.around(run_.mix.fault_gap_ns, run_.draws);
  }
  if (stage_ == Stage::kAwaitsAcknowledgement &&
      (acknowledged_ != clients_.acknowledged_changes() || next_ns_ <= now_ns)) {
    stage_ = Stage::kAimed;
    next_ns_ = now_ns;
  }
  if (next_ns_ > now_ns) return true;
  // One more is allowed where it is aimed, as the change is mostly the answer to an open fault.
  const bool is_aimed_at_change = stage_ == Stage::kAimed && target_ != 0;
  if (repairs_.size() >= run_.mix.faults_at_once + (is_aimed_at_change ? 1 : 0)) {
    stage_ = Stage::kAwaitsService;
    next_ns_ = repairs_.begin()->first + run_.mix.in_ticks(run_.mix.fault_gap_ns);
    return true;
  }
  if (stage_ != Stage::kAimed && !choose_target()) return false;
  return next_ns_ > now_ns || strike();
}

}  // namespace met
