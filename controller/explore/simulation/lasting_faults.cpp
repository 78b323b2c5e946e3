#include "explore/simulation/lasting_faults.hpp"

#include "explore/varied_faults.hpp"

namespace met {
namespace {

constexpr int kDrawsInLongestRun = 16;

}  // namespace

bool is_lasting(const Fault& fault) {
  return fault.kind == Fault::Kind::kSlowDisk || fault.kind == Fault::Kind::kThreadOrder;
}

LastingFaults::LastingFaults(SimulatedRun& run) : run_(run) {
  for (const Fault& fault : run.scope.faults) {
    if (is_lasting(fault) && run.mix.fault_kinds.contains(kind_name_of(fault)))
      kinds_.insert(fault.kind);
  }
}

bool LastingFaults::act(bool has_served) {
  if (kinds_.empty() || run_.mix.faults == 0 ||
      (next_ns_ == kNotPlanned ? !has_served : next_ns_ > run_.now_ns()))
    return true;
  next_ns_ = run_.now_ns() +
             run_.mix.around(run_.scope.simulation->duration_ns / kDrawsInLongestRun, run_.draws);
  for (const Fault::Kind kind : kinds_) {
    std::vector<Fault> faults = all_faults(run_.scope, run_.execution.schedule(), run_.cluster);
    std::erase_if(faults, [&](const Fault& each) { return each.kind != kind; });
    if (faults.empty()) continue;
    // One event for all the nodes that the file gives the same limit.
    Fault fault = run_.draws.one_of(faults);
    std::set<int> nodes;
    for (const Fault& each : faults) {
      if (each.sync_ns == fault.sync_ns &&
          each.order.longest_hold_ns == fault.order.longest_hold_ns) {
        nodes.insert(each.node);
      }
    }
    if (run_.draws.percent(70)) set_nodes(fault, {nodes.begin(), nodes.end()});
    if (!run_.execution.take({varied(std::move(fault), run_.draws)})) return false;
  }
  return true;
}

}  // namespace met
