#include "cluster/faults.hpp"

#include <fmt/core.h>

#include "support/errors.hpp"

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

}  // namespace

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
      if (deployment.has_ended(fault.node)) return cannot("it is down");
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
    case Kind::kCrash: deployment.crash(fault.node); break;
    case Kind::kRestart: deployment.restart(fault.node); break;
    case Kind::kPause: return deployment.pause(fault.node);
    case Kind::kResume: deployment.resume(fault.node); break;
    case Kind::kSkew: deployment.skew(fault.node, fault.skew_ns); return fault.skew_ns != 0;
  }
  return true;
}

}  // namespace met
