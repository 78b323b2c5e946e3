#include "explore/varied_faults.hpp"

#include <algorithm>

namespace met {
namespace {

// They stand in traces.
constexpr uint64_t kFaultSeeds = 1'000'000;
// A slow sync takes the longest time, or down to this part of it.
constexpr int64_t kSyncTimeSpread = 64;

// A program's promises change at its syncs and renames, so most points are next to one.
CrashPoint some_point(Draws& draws) {
  const auto point = [&](uint8_t calls, int most) {
    return CrashPoint{calls, draws.percent(40), static_cast<int>(draws.across_scales(1, most))};
  };
  if (draws.percent(45)) return point(calls_named({"sync"}), 4);
  if (draws.percent(35)) return point(calls_named({"rename"}), 2);
  if (draws.percent(30)) return point(calls_named({"create", "remove"}), 4);
  return point(kAnyCall, 16);
}

void vary_keeping(Fault& fault, Draws& draws) {
  if (!fault.may_keep || draws.percent(40)) return;
  fault.keeping.kind = draws.one_of({Keeping::Kind::kPrefix, Keeping::Kind::kSome});
  fault.keeping.seed = draws.below(kFaultSeeds);
}

// With two digits, so that a trace is easy to read.
int64_t rounded(int64_t time_ns) {
  int64_t unit = 1;
  while (time_ns / unit >= 100) unit *= 10;
  return time_ns / unit * unit;
}

}  // namespace

bool has_many_forms(const Fault& fault) {
  return fault.may_fall_in_step || fault.may_keep || fault.kind == Fault::Kind::kSlowDisk ||
         fault.kind == Fault::Kind::kThreadOrder;
}

Fault varied_inside_step(Fault fault, Draws& draws) {
  fault.point = some_point(draws);
  vary_keeping(fault, draws);
  return fault;
}

Fault varied(Fault fault, Draws& draws) {
  if (fault.point || (fault.may_fall_in_step && draws.percent(50))) {
    return varied_inside_step(std::move(fault), draws);
  }
  vary_keeping(fault, draws);
  if (fault.kind == Fault::Kind::kPowerLoss && fault.nodes.size() > 2 && draws.percent(40)) {
    std::vector<int> nodes = fault.nodes;
    for (int64_t spared = draws.between(1, std::ssize(nodes) - 2); spared > 0; --spared) {
      nodes.erase(nodes.begin() + static_cast<std::ptrdiff_t>(draws.below(nodes.size())));
    }
    set_nodes(fault, std::move(nodes));
  }
  if (fault.kind == Fault::Kind::kSlowDisk) {
    fault.sync_ns = rounded(
        draws.across_scales(std::max<int64_t>(fault.sync_ns / kSyncTimeSpread, 1), fault.sync_ns));
  }
  if (fault.kind == Fault::Kind::kThreadOrder) {
    fault.order.seed = draws.below(kFaultSeeds);
    fault.order.has_priorities = fault.order.longest_hold_ns == 0 || draws.percent(75);
  }
  return fault;
}

}  // namespace met
