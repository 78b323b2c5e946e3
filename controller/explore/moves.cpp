#include "explore/moves.hpp"

#include <algorithm>

namespace met {
namespace {

using Kind = Fault::Kind;

bool cuts_anything(const Fault& partition, const Cluster& cluster) {
  for (int to = 1; to <= cluster.node_count(); ++to) {
    if (!is_across(partition, to)) continue;
    for (const int from : partition.from) {
      if (!cluster.is_cut(from, to) || (!partition.one_way && !cluster.is_cut(to, from)))
        return true;
    }
  }
  return false;
}

bool can_end_node(const Fault& fault, const ScheduleState& schedule, const Cluster& cluster) {
  if (!fault.point) {
    return std::ranges::any_of(nodes_of(fault, 0),
                               [&](int node) { return !cluster.is_down(node); });
  }
  // One that is down then dies as it starts again.
  return cluster.calls_until_crash(fault.node) == 0 &&
         (!cluster.is_down(fault.node) || schedule.needs(Kind::kRestart, fault.node));
}

bool is_possible_fault(const Fault& fault, const ScheduleState& schedule, const Cluster& cluster) {
  if (cluster.obstacle_to(fault)) return false;
  const auto has_role = [&](int node) { return node != 0 && schedule.has_role(node, fault.role); };
  if (fault.role != 0 && !has_role(fault.node) && !has_role(fault.peer) &&
      std::ranges::none_of(fault.from, has_role)) {
    return false;
  }
  const auto& pending = cluster.pending();
  switch (fault.kind) {
    case Kind::kDrop:
    case Kind::kDuplicate: return may_be_lost(pending[*select_message(pending, fault.selection)]);
    case Kind::kCrash:
    case Kind::kPowerLoss: return can_end_node(fault, schedule, cluster);
    case Kind::kPause: return !cluster.is_paused(fault.node);
    case Kind::kPartition: return cuts_anything(fault, cluster);
    default: return !is_repair(fault) || schedule.needs(fault.kind, fault.node);
  }
}

}  // namespace

bool is_repair(const Fault& fault) {
  return fault.kind == Kind::kHeal || fault.kind == Kind::kRestart || fault.kind == Kind::kResume ||
         fault.kind == Kind::kRepairDisk || fault.kind == Kind::kUsualOrder;
}

bool ScheduleState::needs(Kind repair, int node) const {
  return std::ranges::any_of(
      repairs, [&](const Fault& each) { return each.kind == repair && each.node == node; });
}

const Value* ScheduleState::state_of(int node) const {
  return node <= std::ssize(states) && states[node - 1] ? &states[node - 1]->value : nullptr;
}

bool ScheduleState::has_role(int node, int role) const {
  return role == 0 || (state_of(node) != nullptr && roles[node - 1][role - 1]);
}

std::vector<Fault> repairs_of(const Fault& fault) {
  Kind kind = Kind::kRepairDisk;
  switch (fault.kind) {
    case Kind::kPartition: return {{Kind::kHeal}};
    case Kind::kCrash:
    case Kind::kPowerLoss: kind = Kind::kRestart; break;
    case Kind::kPause: kind = Kind::kResume; break;
    case Kind::kThreadOrder: kind = Kind::kUsualOrder; break;
    default:
      if (is_repair(fault) || disk_use_of(fault) == DiskUse::kNone) return {};
  }
  // A search's faults name their nodes.
  std::vector<Fault> repairs;
  for (const int node : nodes_of(fault, 0)) repairs.push_back({.kind = kind, .node = node});
  return repairs;
}

void ScheduleState::note_nodes(const Cluster& cluster) {
  for (int node = 1; node <= cluster.node_count(); ++node) {
    if ((cluster.is_ended_by_fault(node) || cluster.calls_until_crash(node) != 0) &&
        !needs(Kind::kRestart, node)) {
      repairs.push_back({.kind = Kind::kRestart, .node = node});
    }
  }
}

void ScheduleState::advance(const Move& move, bool is_void) {
  ++used.events;
  if (const auto* request = std::get_if<Request>(&move.event)) {
    last_number = request->number;
    if (is_void) {
      refusals.emplace(request->pattern, request->node);
      return;
    }
    refusals.erase({request->pattern, request->node});
    ++used.requests;
    if (move.gives_name) names.push_back(request->number);
  }
  if (std::holds_alternative<PassTime>(move.event)) ++used.waits;
  const auto* fault = std::get_if<Fault>(&move.event);
  if (fault == nullptr) return;
  refusals.clear();
  if (fault->skew_ns < 0) frozen_ns += std::min(-fault->skew_ns, (INT64_MAX / 4) - frozen_ns);
  const auto forget = [&](Kind repair, int node) {
    std::erase_if(repairs,
                  [&](const Fault& each) { return each.kind == repair && each.node == node; });
  };
  const bool kills = fault->kind == Kind::kRestart || (ends_node(*fault) && !fault->point);
  for (const int node : kills ? nodes_of(*fault, 0) : std::vector<int>())
    forget(Kind::kResume, node);
  if (is_repair(*fault)) return forget(fault->kind, fault->node);
  ++used.faults;
  // One heal ends every partition, and one repair all that is wrong with a disk.
  for (const Fault& repair : repairs_of(*fault)) {
    if (!needs(repair.kind, repair.node)) repairs.push_back(repair);
  }
}

bool is_possible(const Event& event, const ScheduleState& schedule, const Cluster& cluster) {
  const auto& pending = cluster.pending();
  if (const auto* request = std::get_if<Request>(&event)) {
    // A client cannot know that its node is down.
    if (!request->operation.empty()) return true;
    // One that must be answered at once cannot go to a node that may not run.
    const bool may_wait = !request->accepted && !request->reply;
    const int node = request->node;
    return !cluster.is_down(node) &&
           (may_wait || (!cluster.is_paused(node) && !cluster.has_fault_inside(node)));
  }
  if (const auto* delivery = std::get_if<Delivery>(&event)) {
    return select_message(pending, *delivery).has_value();
  }
  if (const auto* fault = std::get_if<Fault>(&event)) {
    return is_possible_fault(*fault, schedule, cluster);
  }
  return !std::holds_alternative<Settle>(event) || select_message(pending, {}).has_value();
}

std::vector<Fault> all_faults(const Scope& scope, const ScheduleState& schedule,
                              const Cluster& cluster) {
  std::vector<Fault> faults;
  for (const Fault& fault : scope.faults) {
    if (!is_possible_fault(fault, schedule, cluster)) continue;
    faults.push_back(fault);
    if (fault.kind != Kind::kReset) continue;
    const auto count = static_cast<int>(cluster.connections_between(fault.node, fault.peer));
    for (int nth = 1; count > 1 && nth <= count; ++nth) faults.emplace_back(fault).connection = nth;
  }
  const auto& pending = cluster.pending();
  for (size_t i = 0; (scope.drops || scope.duplicates) && i < pending.size(); ++i) {
    if (!may_be_lost(pending[i]) || !is_free(pending, i)) continue;
    if (scope.drops) faults.push_back({Kind::kDrop, selection_of(pending, i)});
    if (scope.duplicates) faults.push_back({Kind::kDuplicate, selection_of(pending, i)});
  }
  return faults;
}

std::vector<Move> all_moves(const Scope& scope, const Bounds& bounds, const ScheduleState& schedule,
                            const Cluster& cluster) {
  std::vector<Move> moves;
  if (schedule.used.requests < bounds.requests) moves = all_requests(scope, schedule);
  if (scope.delivers_in_order) moves.push_back({Settle{}});
  std::erase_if(moves,
                [&](const Move& move) { return !is_possible(move.event, schedule, cluster); });
  const auto& pending = cluster.pending();
  for (size_t i = 0; !scope.delivers_in_order && i < pending.size(); ++i) {
    if (is_free(pending, i)) moves.push_back({selection_of(pending, i)});
  }
  if (schedule.used.faults < bounds.faults) {
    for (Fault& fault : all_faults(scope, schedule, cluster)) moves.push_back({std::move(fault)});
  }
  for (const Fault& repair : schedule.repairs) moves.push_back({repair});
  if (schedule.used.waits < bounds.waits) {
    for (const PassTime& wait : scope.waits) moves.push_back({wait});
  }
  return moves;
}

}  // namespace met
