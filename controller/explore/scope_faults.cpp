// Reads what may go wrong.
#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "explore/scope_fields.hpp"
#include "support/text.hpp"
#include "trace/fault_steps.hpp"

namespace met {
namespace {

using Kind = Fault::Kind;

// Beyond this many nodes, a partition cuts off one at a time: all subsets would be too many.
constexpr size_t kMaxNodesForAllSides = 8;
const std::vector<std::string> kFaultKinds{
    "drop",      "duplicate",    "reset",     "partition",   "one_way_partition",
    "crash",     "pause",        "skew",      "power_loss",  "crash_in_step",
    "slow_disk", "stalled_disk", "full_disk", "failed_sync", "thread_order"};
// Long enough for a message to be answered meanwhile, and well within a usual election timeout.
constexpr int64_t kDefaultSyncNs = 100'000'000;

void add_partitions(const std::vector<int>& nodes, bool one_way, Scope& scope) {
  std::vector<std::vector<int>> sides{{}};
  for (const int node : nodes) {
    const size_t known = nodes.size() <= kMaxNodesForAllSides ? sides.size() : 1;
    for (size_t i = 0; i < known; ++i) {
      sides.push_back(sides[i]);
      sides.back().push_back(node);
    }
  }
  std::ranges::stable_sort(sides, {}, &std::vector<int>::size);
  const bool has_complements = std::ssize(nodes) == scope.nodes && !one_way;
  for (const std::vector<int>& side : sides) {
    const auto others = scope.nodes - std::ssize(side);
    if (side.empty() || others == 0) continue;
    const bool is_larger =
        std::ssize(side) > others || (std::ssize(side) == others && side[0] != 1);
    if (has_complements && is_larger) continue;
    scope.faults.push_back({.kind = Kind::kPartition, .from = side, .one_way = one_way});
  }
}

void add_skews(const Field& field, int node, Scope& scope) {
  if (!field.has("by")) field.fail(R"(a skew needs its size, as in {"kind": "skew", "by": "5s"})");
  for (const Field& size : field["by"].one_or_many()) {
    if (size.duration_ns() == 0) {
      size.warn(scope.warnings, R"(a skew "by" no time changes nothing. Give a longer duration)");
    }
    for (const int sign : {1, -1}) {
      scope.faults.push_back(
          {.kind = Kind::kSkew, .node = node, .skew_ns = sign * size.duration_ns()});
    }
  }
}

// The keys that an entry of that kind has beside those that all have.
std::vector<std::string> own_keys_of(const std::string& kind) {
  if (kind == "skew") return {"by"};
  if (kind == "power_loss") return {"in_step", "keeps_part", "strict"};
  if (kind == "slow_disk") return {"sync_takes"};
  if (kind == "thread_order") return {"hold"};
  return {};
}

// Of a kind that strikes one node, and has no more than one entry for it. Its node is left out.
Fault read_fault_of_node(const Field& field, const std::string& kind) {
  const auto is_on = [&](const char* key, bool standard) {
    return field.has(key) ? field[key].boolean() : standard;
  };
  if (kind == "crash_in_step") {
    return {
        .kind = Kind::kCrash, .point = CrashPoint{calls_named({"sync"})}, .may_fall_in_step = true};
  }
  Fault fault{Kind(std::ranges::find(fault_names(), kind) - fault_names().begin())};
  if (fault.kind == Kind::kPowerLoss) {
    fault.keeping.is_strict = is_on("strict", false);
    fault.may_fall_in_step = is_on("in_step", true);
    fault.may_keep = is_on("keeps_part", true);
  }
  if (fault.kind == Kind::kSlowDisk) {
    fault.sync_ns = field.has("sync_takes") ? field["sync_takes"].duration_ns() : kDefaultSyncNs;
    if (fault.sync_ns == 0)
      field["sync_takes"].fail("a slow sync takes some time. Give the longest");
  }
  if (field.has("hold")) fault.order.longest_hold_ns = field["hold"].duration_ns();
  return fault;
}

void add_faults_of_nodes(const Field& field, const std::string& kind, const std::vector<int>& nodes,
                         Scope& scope) {
  Fault fault = read_fault_of_node(field, kind);
  scope.disk_use = std::max(scope.disk_use, disk_use_of(fault));
  for (const int node : nodes) {
    fault.node = node;
    scope.faults.push_back(fault);
  }
  // Replicas that share a rack lose power together, which is when syncs matter most.
  if (fault.kind != Kind::kPowerLoss || nodes.size() == 1 || field.has("role")) return;
  set_nodes(fault, nodes);
  fault.may_fall_in_step = false;
  scope.faults.push_back(std::move(fault));
}

const std::string& kind_of(const Field& fault) {
  return kFaultKinds[(fault.value().object() != nullptr ? fault["kind"] : fault)
                         .one_of(kFaultKinds)];
}

void add_fault(const Field& field, const ScopeReader& reader) {
  Scope& scope = reader.scope;
  const std::string& kind = kind_of(field);
  const bool takes_message = kind == "drop" || kind == "duplicate";
  if (field.value().object() != nullptr) {
    std::vector<std::string> keys = own_keys_of(kind);
    keys.emplace_back("kind");
    if (!takes_message) keys.insert(keys.end(), {"nodes", "role"});
    field.allow_keys(keys);
  }
  scope.drops |= kind == "drop";
  scope.duplicates |= kind == "duplicate";
  const std::vector<int> nodes = reader.nodes_in(field);
  if (kind.ends_with("partition") && !field.has("role")) {
    return add_partitions(nodes, kind != "partition", scope);
  }
  if (!takes_message && !kind.ends_with("partition") && kind != "reset" && kind != "skew") {
    return add_faults_of_nodes(field, kind, nodes, scope);
  }
  for (const int node : nodes) {
    if (kind.ends_with("partition")) add_partitions({node}, kind != "partition", scope);
    if (kind == "skew") add_skews(field, node, scope);
    for (const int peer : nodes) {
      if (kind != "reset" || peer <= node) continue;
      scope.faults.push_back({.kind = Kind::kReset, .node = node, .peer = peer});
    }
  }
}

// The entries of the file that --faults chooses, and one of its own for each other kind.
std::vector<Field> chosen_faults(const std::vector<Field>& listed, const Field& flag) {
  std::vector<Field> chosen;
  for (const Value& kind : *flag.value().array()) {
    const size_t before = chosen.size();
    for (const Field& fault : listed) {
      if (kind == kind_of(fault)) chosen.push_back(fault);
    }
    if (chosen.size() == before) chosen.push_back(flag.with_value(kind));
  }
  return chosen;
}

void add_faults(const std::vector<Field>& entries, const ScopeReader& reader) {
  Scope& scope = reader.scope;
  std::set<std::string> known;
  for (const Field& entry : entries) {
    const size_t first = scope.faults.size();
    add_fault(entry, reader);
    const std::string& kind = kind_of(entry);
    const int role = reader.role_in(entry);
    std::vector<std::string> added;
    if (kind == "drop" || kind == "duplicate") added.push_back(kind);
    for (size_t i = first; i < scope.faults.size(); ++i) {
      scope.faults[i].role = role;
      added.push_back(fmt::format("{} {}", role, describe(scope.faults[i])));
    }
    const size_t known_before = known.size();
    known.insert(added.begin(), added.end());
    if (added.empty()) {
      entry.warn(scope.warnings,
                 fmt::format(R"("{}" yields no fault, as it needs {})", kind,
                             kind == "skew" ? R"(a duration in "by")" : "two nodes or more"));
    } else if (known.size() == known_before) {
      entry.warn(scope.warnings,
                 fmt::format(R"("{}" only repeats faults that stand before it. Keep one)", kind));
    }
  }
}

}  // namespace

void read_faults(const Field& section, const std::string& kinds, const ScopeReader& reader) {
  const std::vector<Field> listed = section.items_of("faults");
  for (const Field& fault : listed) reader.require_nodes_in(fault);
  if (kinds.empty()) return add_faults(listed, reader);
  if (kinds == "none") return;
  Value names = Value::Array();
  for (const std::string_view kind : split(kinds, ',')) {
    names.array()->emplace_back(std::string(trimmed(kind)));
  }
  const std::string origin = "--faults";
  add_faults(chosen_faults(listed, Field(names, "kind", origin)), reader);
}

}  // namespace met
