#include "cluster/faults.hpp"

#include <fmt/core.h>

#include "support/errors.hpp"
#include "support/hash.hpp"

namespace met {
namespace {

using Kind = Fault::Kind;

std::vector<uint32_t> links_of(const Fault& reset, const Deployment& deployment) {
  std::vector<uint32_t> links = deployment.network().connections_between(reset.node, reset.peer);
  if (reset.connection == 0) return links;
  if (reset.connection > std::ssize(links)) return {};
  return {links[reset.connection - 1]};
}

size_t victim_of(const Fault& fault, const Deployment& deployment) {
  const auto& pending = deployment.network().pending();
  const size_t index = *select_message(pending, fault.selection);
  if (may_be_lost(pending[index])) return index;
  throw InputError(fmt::format(
      "cannot {}: {}", describe(fault),
      pending[index].kind == Message::Kind::kData
          ? R"(TCP neither loses nor repeats data. "lossy": true in "peers" allows it all the same)"
          : "it is the end of a connection, which is neither lost nor repeated"));
}

bool partition(const Fault& fault, Deployment& deployment, int node_count) {
  bool is_new = false;
  for (int to = 1; to <= node_count; ++to) {
    if (!is_across(fault, to)) continue;
    for (const int from : fault.from) {
      is_new |= deployment.cut(from, to);
      if (!fault.one_way) is_new |= deployment.cut(to, from);
    }
  }
  return is_new;
}

channel::ThreadOrder order_for(const ThreadOrder& order, int node) {
  channel::ThreadOrder set{true, order.has_priorities, mixed(order.seed) + node,
                           order.longest_hold_ns};
  if (!order.sites.empty()) std::ranges::fill(set.spared_sites, UINT64_MAX);
  for (const int site : order.sites)
    set.spared_sites[(site - 1) / 64] &= ~(uint64_t{1} << ((site - 1) % 64));
  return set;
}

// False for a repair of what is whole.
bool set_fault(const Fault& fault, int node, channel::Faults& faults) {
  channel::DiskFaults& disk = faults.disk;
  switch (fault.kind) {
    case Kind::kSlowDisk: disk.sync_ns = fault.sync_ns; return true;
    case Kind::kStalledDisk: return disk.is_stalled = true;
    case Kind::kFullDisk: return disk.is_full = true;
    case Kind::kFailedSync: return disk.fails_next_sync = true;
    case Kind::kThreadOrder: faults.threads = order_for(fault.order, node); return true;
    case Kind::kUsualOrder: return std::exchange(faults.threads, {}).is_on;
    default: return is_faulty(std::exchange(disk, {}));
  }
}

bool strike_nodes(const Fault& fault, Deployment& deployment, const std::vector<int>& nodes) {
  if (fault.point) {
    deployment.arm(fault);
  } else if (fault.kind == Kind::kCrash) {
    deployment.crash(nodes);
  } else if (fault.kind == Kind::kPowerLoss) {
    deployment.lose_power(nodes, fault.keeping);
  } else if (fault.kind == Kind::kRestart) {
    for (const int node : nodes) deployment.restart(node);
  } else {
    bool has_effect = false;
    for (const int node : nodes) {
      deployment.change_faults(
          node, [&](channel::Faults& faults) { has_effect |= set_fault(fault, node, faults); });
      if (const Disk* disk = deployment.disk_of(node); disk_use_of(fault) != DiskUse::kNone)
        disk->warn_of_outside_writes();
    }
    return has_effect;
  }
  return true;
}

}  // namespace

bool is_faulty(const channel::DiskFaults& disk) {
  return disk.sync_ns != 0 || disk.is_stalled || disk.is_full || disk.fails_next_sync;
}

std::optional<Failure> obstacle_to(const Fault& fault, const Deployment& deployment) {
  const auto cannot = [&](std::string_view reason, Verdict verdict = Verdict::kFailedCheck) {
    return Failure{.verdict = verdict,
                   .node = fault.node,
                   .summary = fmt::format("cannot {}: {}", describe(fault), reason)};
  };
  const auto& pending = deployment.network().pending();
  switch (fault.kind) {
    case Kind::kDrop:
    case Kind::kDuplicate:
      if (select_message(pending, fault.selection)) break;
      return missing_message(fault, fault.selection, pending);
    case Kind::kReset:
      if (!links_of(fault, deployment).empty()) break;
      return cannot("there is no such connection", Verdict::kMissingMessage);
    case Kind::kCrash:
    case Kind::kPause:
      if (fault.node != 0 && !fault.point && deployment.has_ended(fault.node))
        return cannot("it is down");
      break;
    case Kind::kResume:
      if (!deployment.is_paused(fault.node)) return cannot("it is not paused");
      break;
    default: break;
  }
  return std::nullopt;
}

bool inject(const Fault& fault, Deployment& deployment, int node_count) {
  if (auto obstacle = obstacle_to(fault, deployment)) throw Failed(*obstacle);
  switch (fault.kind) {
    case Kind::kDrop: deployment.drop(victim_of(fault, deployment)); break;
    case Kind::kDuplicate: deployment.duplicate(victim_of(fault, deployment)); break;
    case Kind::kReset:
      deployment.reset_connections(fault.node, fault.peer, links_of(fault, deployment));
      break;
    case Kind::kPartition: return partition(fault, deployment, node_count);
    case Kind::kHeal: return deployment.heal();
    case Kind::kPause: return deployment.pause(fault.node);
    case Kind::kResume: deployment.resume(fault.node); break;
    case Kind::kSkew: deployment.skew(fault.node, fault.skew_ns); return fault.skew_ns != 0;
    default: return strike_nodes(fault, deployment, nodes_of(fault, node_count));
  }
  return true;
}

}  // namespace met
