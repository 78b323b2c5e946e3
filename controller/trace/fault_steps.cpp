#include "trace/fault_steps.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/text.hpp"
#include "trace/detail_steps.hpp"

namespace met {
namespace {

using Kind = Fault::Kind;

void read_partition(const Field& step, Fault& fault) {
  step.allow_keys({"event", "from", "to", "one_way", "expect"});
  fault.from = read_node_list(step["from"]);
  if (step.has("to")) fault.to = read_node_list(step["to"]);
  fault.one_way = step.has("one_way") && step["one_way"].boolean();
  const auto both = std::ranges::find_first_of(fault.from, fault.to);
  if (both != fault.from.end()) step.fail(fmt::format("node {} is on both sides", *both));
}

void read_reset(const Field& step, Fault& fault) {
  step.allow_keys({"event", "node", "peer", "nth", "expect"});
  fault.node = static_cast<int>(step["node"].integer(1, kMaxNodes));
  fault.peer = static_cast<int>(step["peer"].integer(1, kMaxNodes));
  fault.connection = step.number_or_zero("nth", INT32_MAX);
  if (fault.node == fault.peer) step.fail("a reset needs two different nodes");
}

void read_skew(const Field& step, Fault& fault) {
  step.allow_keys({"event", "node", "ahead", "behind", "expect"});
  fault.node = static_cast<int>(step["node"].integer(1, kMaxNodes));
  if (step.has("ahead") == step.has("behind")) step.fail(R"(a skew is "ahead" or "behind")");
  const int64_t by_ns = step[step.has("ahead") ? "ahead" : "behind"].duration_ns();
  fault.skew_ns = step.has("ahead") ? by_ns : -by_ns;
}

void require_own_changes(const Field& step, const Fault& fault) {
  const std::vector<int> nodes = nodes_of(fault, kMaxNodes);
  for (const KeptChanges& kept : fault.keeping.listed) {
    if (kept.node == 0 || std::ranges::binary_search(nodes, kept.node)) continue;
    step["keep"].fail(fmt::format(R"("keep" names node {}, which does not lose power)", kept.node));
  }
}

void read_fault_of_nodes(const Field& step, Fault& fault) {
  std::vector<std::string> keys{"event", "node", "expect"};
  const auto allow = [&](Kind kind, std::initializer_list<const char*> more) {
    if (fault.kind == kind) keys.insert(keys.end(), more.begin(), more.end());
  };
  allow(Kind::kCrash, {"before", "after", "nth"});
  allow(Kind::kPowerLoss, {"before", "after", "nth", "keep", "seed", "strict"});
  allow(Kind::kSlowDisk, {"sync_takes"});
  allow(Kind::kThreadOrder, {"seed", "priorities", "hold", "sites"});
  step.allow_keys(keys);
  if (step["node"].value() != "all") set_nodes(fault, read_node_list(step["node"]));
  fault.point = read_crash_point(step);
  if (fault.point && fault.node == 0) step.fail("a fault inside a step is of one node");
  if (fault.kind == Kind::kPowerLoss) fault.keeping = read_keeping(step);
  require_own_changes(step, fault);
  if (fault.kind == Kind::kThreadOrder) fault.order = read_thread_order(step);
  if (fault.kind != Kind::kSlowDisk) return;
  fault.sync_ns = step["sync_takes"].duration_ns();
  if (fault.sync_ns == 0) step.fail(R"("sync_takes" is no time. "repair_disk" ends a slow disk)");
}

}  // namespace

const std::vector<std::string>& fault_names() {
  static const std::vector<std::string> names{
      "drop",         "duplicate", "reset",       "partition",   "heal",         "crash",
      "restart",      "pause",     "resume",      "skew",        "power_loss",   "slow_disk",
      "stalled_disk", "full_disk", "failed_sync", "repair_disk", "thread_order", "usual_order"};
  return names;
}

std::vector<int> read_node_list(const Field& field, int most) {
  std::vector<int> nodes;
  for (const Field& item : field.one_or_many()) {
    nodes.push_back(static_cast<int>(item.integer(1, most)));
  }
  if (nodes.empty()) field.fail(fmt::format(R"("{}" names no node)", field.name()));
  std::ranges::sort(nodes);
  if (const auto twice = std::ranges::adjacent_find(nodes); twice != nodes.end()) {
    field.fail(fmt::format("node {} is named twice", *twice));
  }
  return nodes;
}

Delivery read_selection(const Field& step) {
  step.allow_keys({"event", "cause", "from", "to", "containing", "nth", "message", "expect"});
  return {.cause = step.number_or_zero("cause", INT32_MAX),
          .from = step.number_or_zero("from", kMaxNodes),
          .to = step.number_or_zero("to", kMaxNodes),
          .containing = step.has("containing") ? step["containing"].text() : "",
          .nth = std::max(1, step.number_or_zero("nth", INT32_MAX)),
          .message = step.number_or_zero("message", INT32_MAX)};
}

Fault read_fault(Kind kind, const Field& step) {
  Fault fault{.kind = kind};
  switch (kind) {
    case Kind::kDrop:
    case Kind::kDuplicate: fault.selection = read_selection(step); break;
    case Kind::kReset: read_reset(step, fault); break;
    case Kind::kPartition: read_partition(step, fault); break;
    case Kind::kHeal: step.allow_keys({"event", "expect"}); break;
    case Kind::kSkew: read_skew(step, fault); break;
    case Kind::kPause:
    case Kind::kResume:
      step.allow_keys({"event", "node", "expect"});
      fault.node = static_cast<int>(step["node"].integer(1, kMaxNodes));
      break;
    default: read_fault_of_nodes(step, fault);
  }
  return fault;
}

Value selection_to_value(const std::string& event, const Delivery& selection) {
  Value value = Value::Object{{"event", event}};
  if (selection.message != 0) value.set("message", selection.message);
  if (selection.cause != 0) value.set("cause", selection.cause);
  if (selection.from != 0) value.set("from", selection.from);
  if (selection.to != 0) value.set("to", selection.to);
  if (!selection.containing.empty()) value.set("containing", selection.containing);
  if (selection.nth > 1) value.set("nth", selection.nth);
  return value;
}

Value fault_to_value(const Fault& fault) {
  Value value = selection_to_value(fault_names()[static_cast<size_t>(fault.kind)], fault.selection);
  if (fault.node != 0) value.set("node", fault.node);
  if (strikes_nodes(fault.kind) && fault.node == 0) {
    value.set("node", fault.nodes.empty()
                          ? Value("all")
                          : Value(Value::Array(fault.nodes.begin(), fault.nodes.end())));
  }
  if (fault.point) add_to_step(*fault.point, value);
  add_to_step(fault.keeping, value);
  if (fault.kind == Kind::kSlowDisk) value.set("sync_takes", format_duration(fault.sync_ns));
  if (fault.kind == Kind::kThreadOrder) add_to_step(fault.order, value);
  if (fault.peer != 0) value.set("peer", fault.peer);
  if (fault.connection != 0) value.set("nth", fault.connection);
  if (!fault.from.empty()) value.set("from", Value::Array(fault.from.begin(), fault.from.end()));
  if (!fault.to.empty()) value.set("to", Value::Array(fault.to.begin(), fault.to.end()));
  if (fault.one_way) value.set("one_way", true);
  if (fault.kind == Kind::kSkew) {
    value.set(fault.skew_ns < 0 ? "behind" : "ahead", format_duration(std::abs(fault.skew_ns)));
  }
  return value;
}

}  // namespace met
