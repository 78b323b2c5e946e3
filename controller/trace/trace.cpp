#include "trace/trace.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/text.hpp"
#include "trace/detail_steps.hpp"
#include "trace/fault_steps.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

std::string describe_selection(const Delivery& selection) {
  std::string text = "the oldest message";
  if (selection.cause != 0) text = fmt::format("request {}'s message", selection.cause);
  if (selection.cause == 0 && selection.nth > 1) text = "a message";
  if (selection.message != 0) text = fmt::format("message {}", selection.message);
  if (selection.from != 0) text += fmt::format(" from node {}", selection.from);
  if (selection.to != 0) text += fmt::format(" to node {}", selection.to);
  if (!selection.containing.empty()) {
    text += fmt::format(" that holds \"{}\"", printable(selection.containing));
  }
  if (selection.nth > 1) text += fmt::format(", passing over {}", selection.nth - 1);
  return text;
}

std::string describe_side(const std::vector<int>& nodes) {
  if (nodes.empty()) return "the others";
  std::vector<std::string> numbers;
  numbers.reserve(nodes.size());
  for (const int node : nodes) numbers.push_back(std::to_string(node));
  return (nodes.size() == 1 ? "node " : "nodes ") + joined(numbers, ", ");
}

std::string describe_fault_of_nodes(const Fault& fault) {
  const std::string whom =
      fault.node == 0 && fault.nodes.empty() ? "all nodes" : describe_side(nodes_of(fault, 0));
  const std::string when = fault.point ? describe(*fault.point) : "";
  switch (fault.kind) {
    case Fault::Kind::kPowerLoss:
      return "cut the power of " + whom + when + describe(fault.keeping);
    case Fault::Kind::kSlowDisk:
      return fmt::format("let each sync of {} take {}", whom, format_duration(fault.sync_ns));
    case Fault::Kind::kStalledDisk: return "stall the disk of " + whom;
    case Fault::Kind::kFullDisk: return "fill the disk of " + whom;
    case Fault::Kind::kFailedSync: return "fail the next sync of " + whom;
    case Fault::Kind::kRepairDisk: return "repair the disk of " + whom;
    case Fault::Kind::kThreadOrder: return "order the threads of " + whom + describe(fault.order);
    case Fault::Kind::kUsualOrder: return "run the threads of " + whom + " in their usual order";
    default: return fault_names()[static_cast<size_t>(fault.kind)] + " " + whom + when;
  }
}

std::string describe_fault(const Fault& fault) {
  const std::string& name = fault_names()[static_cast<size_t>(fault.kind)];
  switch (fault.kind) {
    case Fault::Kind::kDrop:
    case Fault::Kind::kDuplicate: return name + " " + describe_selection(fault.selection);
    case Fault::Kind::kReset:
      return fmt::format("reset {} between nodes {} and {}",
                         fault.connection == 0 ? "the connections"
                                               : fmt::format("connection {}", fault.connection),
                         fault.node, fault.peer);
    case Fault::Kind::kPartition:
      return fault.one_way ? fmt::format("cut the way from {} to {}", describe_side(fault.from),
                                         describe_side(fault.to))
                           : fmt::format("partition {} from {}", describe_side(fault.from),
                                         describe_side(fault.to));
    case Fault::Kind::kHeal: return "heal the network";
    case Fault::Kind::kSkew:
      return fmt::format("put node {}'s clock {} {}", fault.node,
                         format_duration(std::abs(fault.skew_ns)),
                         fault.skew_ns < 0 ? "behind" : "ahead");
    default: return describe_fault_of_nodes(fault);
  }
}

struct Describer {
  std::string operator()(const Request& request) const {
    const std::string from = request.client.empty() ? "" : " from " + printable(request.client);
    return fmt::format("request {}{} at node {}: {}", request.number, from, request.node,
                       printable(content_of(request)));
  }
  std::string operator()(const Delivery& delivery) const {
    return "deliver " + describe_selection(delivery);
  }
  std::string operator()(const Fault& fault) const { return describe_fault(fault); }
  std::string operator()(const PassTime& time) const {
    return fmt::format("let {} pass, {} messages", format_duration(time.duration_ns),
                       time.delivering ? "delivering" : "holding");
  }
  std::string operator()(const Settle& /*unused*/) const { return "deliver all messages in order"; }
  std::string operator()(const Check& /*unused*/) const { return "check"; }
  std::string operator()(const Start& start) const {
    return fmt::format("start the nodes with seed {}", start.seed);
  }
  std::string operator()(const Latency& latency) const {
    if (latency.most_ns == 0) return "let messages take no time";
    const std::string most = format_duration(latency.most_ns);
    if (latency.least_ns == latency.most_ns) return "let messages take " + most;
    return fmt::format("let messages take {} to {}", format_duration(latency.least_ns), most);
  }
  std::string operator()(const Recover& recover) const {
    return "let the system recover, for at most " + format_duration(recover.within_ns);
  }
};

class ListedTraces final : public TraceSource {
 public:
  explicit ListedTraces(std::vector<Trace> traces) : traces_(std::move(traces)) {}

  bool next(Trace& trace) override {
    if (next_ == traces_.size()) return false;
    trace = std::move(traces_[next_++]);
    return true;
  }
  [[nodiscard]] std::optional<double> fraction_read() const override {
    return traces_.empty() ? 1 : static_cast<double>(next_) / static_cast<double>(traces_.size());
  }

 private:
  std::vector<Trace> traces_;
  size_t next_ = 0;
};

}  // namespace

bool is_across(const Fault& partition, int node) {
  return partition.to.empty() ? std::ranges::count(partition.from, node) == 0
                              : std::ranges::count(partition.to, node) != 0;
}

bool strikes_nodes(Fault::Kind kind) { return kind >= Fault::Kind::kCrash; }

std::vector<int> nodes_of(const Fault& fault, int node_count) {
  if (!strikes_nodes(fault.kind)) return {};
  if (fault.node != 0) return {fault.node};
  std::vector<int> nodes = fault.nodes;
  for (int node = 1; fault.nodes.empty() && node <= node_count; ++node) nodes.push_back(node);
  return nodes;
}

void set_nodes(Fault& fault, std::vector<int> nodes) {
  fault.node = nodes.size() == 1 ? nodes[0] : 0;
  fault.nodes = nodes.size() == 1 ? std::vector<int>() : std::move(nodes);
}

bool ends_node(const Fault& fault) {
  return fault.kind == Fault::Kind::kCrash || fault.kind == Fault::Kind::kPowerLoss;
}

bool slows_or_fails_calls(const Fault& fault) {
  using enum Fault::Kind;
  const Fault::Kind kind = fault.kind;
  return kind == kSlowDisk || kind == kStalledDisk || kind == kFullDisk || kind == kFailedSync ||
         kind == kThreadOrder;
}

bool waits_for_call(const Fault& fault) { return fault.point || slows_or_fails_calls(fault); }

DiskUse disk_use_of(const Fault& fault) {
  if (fault.keeping.is_strict) return DiskUse::kStrict;
  const bool is_of_disk =
      fault.kind >= Fault::Kind::kPowerLoss && fault.kind <= Fault::Kind::kRepairDisk;
  return is_of_disk || fault.point ? DiskUse::kFollowed : DiskUse::kNone;
}

DiskUse disk_use_of(const Trace& trace) {
  DiskUse use = DiskUse::kNone;
  for (const Step& step : trace.steps) {
    if (const auto* fault = std::get_if<Fault>(step.event))
      use = std::max(use, disk_use_of(*fault));
  }
  return use;
}

int highest_node(const Event& event) {
  if (const auto* request = std::get_if<Request>(&event)) return request->node;
  if (const auto* fault = std::get_if<Fault>(&event)) {
    int highest = std::max({fault->node, fault->peer, fault->selection.from, fault->selection.to});
    for (const int node : fault->from) highest = std::max(highest, node);
    for (const int node : fault->to) highest = std::max(highest, node);
    for (const int node : fault->nodes) highest = std::max(highest, node);
    return highest;
  }
  if (const auto* recover = std::get_if<Recover>(&event)) {
    return recover->among.empty() ? 0 : recover->among.back();
  }
  const auto* delivery = std::get_if<Delivery>(&event);
  return delivery != nullptr ? std::max(delivery->from, delivery->to) : 0;
}

std::string content_of(const Request& request) {
  std::string text = request.action + request.operation + joined(request.words, " ");
  for (const Value& argument : request.arguments) text += " " + to_plain_text(argument);
  if (!request.key.empty()) text += " " + request.key;
  if (!request.value.is_null()) text += " " + to_spaced_json(request.value);
  return text;
}

std::string describe(const Event& event) { return std::visit(Describer(), event); }

std::unique_ptr<TraceSource> source_of(std::vector<Trace> traces) {
  return std::make_unique<ListedTraces>(std::move(traces));
}

}  // namespace met
