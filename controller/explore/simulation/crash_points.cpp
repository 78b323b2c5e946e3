#include "explore/simulation/crash_points.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "explore/simulation/simulator.hpp"
#include "support/text.hpp"

namespace met {
namespace {

// Beyond these, the changes at which a point's prefixes end are spread evenly.
constexpr size_t kMostPrefixes = 8;
constexpr size_t kMostSeededParts = 4;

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
  require_successes();
  explorer.results.has_served = true;
  count_points();
}

void CrashPoints::require_successes() const {
  const auto& workload = explorer_.cluster.system().workload;
  if (!workload) return;
  int successes = 0;
  bool has_changed = false;
  for (const Move& move : moves_) {
    const auto* request = std::get_if<Request>(&move.event);
    if (request == nullptr || !explorer_.executor.operations().has_succeeded(request->number))
      continue;
    ++successes;
    has_changed |= request->operation == workload->change();
  }
  const int wanted = explorer_.scope.simulation->crash_point_operations;
  if (!has_changed) {
    throw ControlError(
        "no change succeeded in the run whose crash points were to be taken. "
        R"(Raise --requests, or "duration" in "explore")");
  }
  if (successes >= wanted) return;
  explorer_.cluster.warn(
      fmt::format(R"(only {} of {} succeeded before the "duration" in "explore" ran out)",
                  successes, counted(wanted, "operation")));
}

void CrashPoints::count_points() {
  std::set<int> nodes;
  for (const Fault& fault : explorer_.scope.faults) {
    if (fault.node != 0) nodes.insert(fault.node);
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

CrashPoints::Outcome CrashPoints::execute(Fault fault, const Point& point) {
  Execution execution(explorer_.executor, explorer_.scope, node_seed_);
  fault.role = 0;
  fault.point.reset();
  Fault armed = fault.node != 0 ? fault : Fault{.kind = Fault::Kind::kCrash, .node = point.node};
  armed.point = CrashPoint{.nth = point.nth};
  bool has_passed = point.nth == 0 || execution.take({armed});
  for (const Move& move : moves_) {
    if (!has_passed || explorer_.cluster.is_down(point.node)) break;
    has_passed = !execution.allows(move.event) || execution.take(move);
  }
  if ((point.nth == 0 || fault.node == 0) && execution.allows(fault))
    has_passed = execution.take({fault});
  Outcome outcome;
  for (const Story::Entry& entry : explorer_.executor.story().entries()) {
    outcome.lost_changes += entry.incident.lost_changes;
    outcome.lost_sectors += entry.incident.lost_sectors;
  }
  outcome.has_passed = explorer_.conclude_run(execution, has_passed);
  return outcome;
}

void CrashPoints::keep_parts(Fault fault, const Outcome& plain, size_t index) {
  const Point& point = points_[index];
  const size_t prefixes = std::min(plain.lost_changes, kMostPrefixes);
  const auto all = static_cast<int>(plain.lost_changes);
  for (size_t i = 1; i <= prefixes; ++i) {
    const auto last = static_cast<int>(plain.lost_changes * i / prefixes);
    fault.keeping.listed = {{.first = 1, .last = last}};
    if (!execute(fault, point).has_passed) return;
    if (last == all) break;
    // A change that is lost alone shows a missing sync between it and the later ones.
    fault.keeping.listed = {{.first = last + 1, .last = all}};
    if (last > 1) fault.keeping.listed.push_back({.first = 1, .last = last - 1});
    if (!execute(fault, point).has_passed) return;
  }
  fault.keeping.listed.clear();
  for (size_t i = 0; i < kMostSeededParts && (i / 2) + 1 < plain.lost_sectors; ++i) {
    fault.keeping.kind = i % 4 == 3 ? Keeping::Kind::kPrefix : Keeping::Kind::kSome;
    fault.keeping.seed = (index * kMostSeededParts) + i;
    if (!execute(fault, point).has_passed) return;
  }
}

void CrashPoints::take(size_t index) {
  const Point& point = points_[index];
  for (const Fault& fault : explorer_.scope.faults) {
    if (std::ranges::count(nodes_of(fault, 0), point.node) == 0) continue;
    const Outcome plain = execute(fault, point);
    if (plain.has_passed && fault.may_keep && fault.node != 0) keep_parts(fault, plain, index);
  }
}

}  // namespace met
