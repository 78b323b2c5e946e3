#include "explore/simulation/crash_points.hpp"

#include <algorithm>

#include "explore/simulation/simulator.hpp"

namespace met {
namespace {

// Beyond these, the changes at which a point's prefixes end are spread evenly.
constexpr size_t kMostPrefixes = 8;
constexpr size_t kMostSeededParts = 4;

bool ends_node(const Fault& fault) {
  return fault.kind == Fault::Kind::kCrash || fault.kind == Fault::Kind::kPowerLoss;
}

}  // namespace

CrashPoints::CrashPoints(Explorer& explorer, uint64_t seed)
    : explorer_(explorer), node_seed_(*explorer.seed_for_nodes(seed)) {
  Execution execution(explorer.executor, explorer.scope, node_seed_);
  const bool has_passed = take_calm_moves(execution, explorer.executor, explorer.scope, seed);
  moves_ = execution.moves();
  // Each job executes it, so it is counted only if it fails.
  if (!has_passed || !execution.finish()) {
    explorer.conclude_run(execution, false);
    return;
  }
  explorer.results.has_served = true;
  count_points();
}

void CrashPoints::count_points() {
  std::set<int> nodes;
  for (const Fault& fault : explorer_.scope.faults) {
    if (ends_node(fault) && fault.node != 0) nodes.insert(fault.node);
  }
  Execution execution(explorer_.executor, explorer_.scope, node_seed_);
  for (const int node : nodes) {
    execution.take(
        {Fault{.kind = Fault::Kind::kCrash, .node = node, .point = CrashPoint{.nth = INT32_MAX}}});
  }
  for (const Move& move : moves_) execution.take(move);
  for (const int node : nodes) {
    const auto calls = static_cast<int>(INT32_MAX - explorer_.cluster.calls_until_crash(node));
    for (int nth = 1; !explorer_.cluster.is_down(node) && nth <= calls; ++nth)
      points_.push_back({node, nth});
    points_.push_back({node, 0});
  }
}

CrashPoints::Outcome CrashPoints::execute(const Fault& fault) {
  Execution execution(explorer_.executor, explorer_.scope, node_seed_);
  bool has_passed = !fault.point || execution.take({fault});
  for (const Move& move : moves_) {
    if (!has_passed || explorer_.cluster.is_down(fault.node)) break;
    has_passed = !execution.allows(move.event) || execution.take(move);
  }
  if (!fault.point && execution.allows(fault)) has_passed = execution.take({fault});
  Outcome outcome;
  for (const Story::Entry& entry : explorer_.executor.story().entries()) {
    outcome.lost_changes += entry.incident.lost_changes;
    outcome.lost_sectors += entry.incident.lost_sectors;
  }
  outcome.has_passed = explorer_.conclude_run(execution, has_passed);
  return outcome;
}

void CrashPoints::keep_parts(Fault fault, const Outcome& plain, uint64_t seed) {
  const size_t prefixes = std::min(plain.lost_changes, kMostPrefixes);
  const auto all = static_cast<int>(plain.lost_changes);
  for (size_t i = 1; i <= prefixes; ++i) {
    const auto last = static_cast<int>(plain.lost_changes * i / prefixes);
    fault.keeping.listed = {{.first = 1, .last = last}};
    if (!execute(fault).has_passed) return;
    if (last == all) break;
    // A change that is lost alone shows a missing sync between it and the later ones.
    fault.keeping.listed = {{.first = last + 1, .last = all}};
    if (last > 1) fault.keeping.listed.push_back({.first = 1, .last = last - 1});
    if (!execute(fault).has_passed) return;
  }
  fault.keeping.listed.clear();
  for (size_t i = 0; i < kMostSeededParts && (i / 2) + 1 < plain.lost_sectors; ++i) {
    fault.keeping.kind = i % 4 == 3 ? Keeping::Kind::kPrefix : Keeping::Kind::kSome;
    fault.keeping.seed = (seed * kMostSeededParts) + i;
    if (!execute(fault).has_passed) return;
  }
}

void CrashPoints::take(size_t index) {
  const Point& point = points_[index];
  for (Fault fault : explorer_.scope.faults) {
    if (!ends_node(fault) || fault.node != point.node) continue;
    fault.role = 0;
    fault.point = point.nth != 0 ? std::optional(CrashPoint{.nth = point.nth}) : std::nullopt;
    const Outcome plain = execute(fault);
    if (plain.has_passed && fault.may_keep) keep_parts(fault, plain, index);
  }
}

}  // namespace met
