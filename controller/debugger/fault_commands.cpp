// Faults and their repair.
#include <fmt/core.h>

#include "debugger/commands.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/fault_steps.hpp"
#include "trace/trace_file.hpp"

namespace met {
namespace {

using Kind = Fault::Kind;

void take(DebugContext& context, const Arguments& arguments, const Fault& fault) {
  arguments.require_end();
  context.session.require_running();
  // The reader of trace files knows which faults make sense, and must take this one once it is
  // saved.
  event_from_value(event_to_value(fault), "the command");
  if (const auto obstacle = context.cluster.obstacle_to(fault)) {
    throw InputError(obstacle->summary);
  }
  context.note_written_files();
  const Effects effects = context.session.take(fault);
  context.screen.say(
      fmt::format("Step {}: {}.", context.session.history().size(), describe(fault)));
  context.tell_all(effects);
  for (const int node : nodes_of(fault, context.cluster.node_count())) {
    if (fault.kind == Kind::kRestart && context.held.contains(node)) context.hold(node);
  }
}

auto on_message(Kind kind) {
  return [kind](DebugContext& context, Arguments& arguments) {
    const Delivery selection = selection_in(context, arguments);
    const auto& pending = context.cluster.pending();
    const Message& message = pending[*select_message(pending, selection)];
    if (context.origin.wrap && message.kind == Message::Kind::kData && !may_be_lost(message)) {
      throw InputError("TCP neither loses nor repeats data. wrap --lossy allows it all the same");
    }
    take(context, arguments, {.kind = kind, .selection = selection});
  };
}

auto on_node(Kind kind) {
  return [kind](DebugContext& context, Arguments& arguments) {
    take(context, arguments, {.kind = kind, .node = context.node_in(arguments)});
  };
}

std::vector<int> nodes_in(const DebugContext& context, Arguments& arguments) {
  const std::string list = arguments.word("a list of nodes such as 1,2");
  std::vector<int> nodes;
  for (const std::string_view item : split(list, ',')) {
    Arguments one = arguments.with_text(item);
    nodes.push_back(context.node_in(one));
    one.require_end();
  }
  return nodes;
}

Value::Array words_in(Arguments& arguments, std::string_view what) {
  const std::string list = arguments.word(what);
  Value::Array words;
  for (const std::string_view item : split(list, ',')) {
    const auto number = parse_integer(item);
    words.push_back(number ? Value(*number) : Value(std::string(item)));
  }
  return words;
}

void add_crash_point(Arguments& arguments, Value& step) {
  for (const char* key : {"before", "after"}) {
    if (!arguments.accept(key)) continue;
    step.set(key, words_in(arguments, "a kind of call, such as sync"));
    if (arguments.accept("nth"))
      step.set("nth", arguments.number("a number of calls", 1, INT32_MAX));
  }
}

void add_power_loss(Arguments& arguments, Value& step) {
  add_crash_point(arguments, step);
  if (arguments.accept("keep")) {
    const Value::Array kept = words_in(arguments, "numbers such as 1,3, or prefix or some");
    const bool is_seeded = kept[0].text() != nullptr;
    step.set("keep", is_seeded ? kept[0] : Value(kept));
    if (is_seeded) step.set("seed", arguments.number("a seed", 0, INT64_MAX));
  }
  if (arguments.accept("strict")) step.set("strict", true);
}

void add_sync_time(Arguments& arguments, Value& step) {
  step.set("sync_takes", format_duration(arguments.duration_ns()));
}

void add_thread_order(Arguments& arguments, Value& step) {
  step.set("seed", arguments.number("a seed", 0, INT64_MAX));
  if (!arguments.empty()) step.set("hold", format_duration(arguments.duration_ns()));
}

// The command makes a step of a trace, whose reader then checks it.
auto on_nodes(Kind kind, void (*add_rest)(Arguments&, Value&) = nullptr) {
  return [=](DebugContext& context, Arguments& arguments) {
    Value step =
        Value::Object{{"event", fault_names()[static_cast<size_t>(kind)]}, {"node", "all"}};
    if (!arguments.accept("all")) {
      const std::vector<int> nodes = nodes_in(context, arguments);
      step.set("node", Value::Array(nodes.begin(), nodes.end()));
    }
    if (add_rest != nullptr) add_rest(arguments, step);
    take(context, arguments, std::get<Fault>(event_from_value(step, "the command")));
  };
}

void partition(DebugContext& context, Arguments& arguments) {
  Fault fault{.kind = Kind::kPartition, .from = nodes_in(context, arguments)};
  fault.one_way = arguments.accept("one-way");
  if (!fault.one_way && !arguments.empty()) fault.to = nodes_in(context, arguments);
  fault.one_way = fault.one_way || arguments.accept("one-way");
  take(context, arguments, fault);
}

void heal(DebugContext& context, Arguments& arguments) {
  take(context, arguments, {.kind = Kind::kHeal});
}

void reset(DebugContext& context, Arguments& arguments) {
  Fault fault{
      .kind = Kind::kReset, .node = context.node_in(arguments), .peer = context.node_in(arguments)};
  if (!arguments.empty()) {
    fault.connection = static_cast<int>(arguments.number("a connection's number", 1, INT32_MAX));
  }
  take(context, arguments, fault);
}

void skew(DebugContext& context, Arguments& arguments) {
  const int node = context.node_in(arguments);
  const int64_t sign = arguments.one_of({"ahead", "behind"}) == "ahead" ? 1 : -1;
  take(context, arguments,
       {.kind = Kind::kSkew, .node = node, .skew_ns = sign * arguments.duration_ns()});
}

}  // namespace

std::vector<PromptCommand> fault_commands() {
  return {
      {"drop", "ID", "Lose a message", on_message(Kind::kDrop)},
      {"duplicate", "ID", "Make a second copy of a message", on_message(Kind::kDuplicate)},
      {"reset", "NODE NODE [N]", "Reset their connections, or just the Nth", reset},
      {"partition", "NODES [NODES] [one-way]", "Cut nodes such as 1,2 off from others, or all",
       partition},
      {"heal", "", "End all partitions", heal},
      {"crash", "NODES [POINT]", "Kill nodes, now or at a point such as: before sync nth 2",
       on_nodes(Kind::kCrash, add_crash_point)},
      {"power_loss", "NODES [POINT] [keep ...] [strict]",
       "Also lose what is not synced; keep 1,3 or keep prefix|some SEED",
       on_nodes(Kind::kPowerLoss, add_power_loss)},
      {"restart", "NODES", "Start them again, with their files", on_nodes(Kind::kRestart)},
      {"pause", "NODE", "Freeze a node", on_node(Kind::kPause)},
      {"resume", "NODE", "Let it go on", on_node(Kind::kResume)},
      {"skew", "NODE ahead|behind DURATION", "Shift one node's clock", skew},
      {"slow_disk", "NODES DURATION", "Let each sync take that long",
       on_nodes(Kind::kSlowDisk, add_sync_time)},
      {"stalled_disk", "NODES", "Let no sync end", on_nodes(Kind::kStalledDisk)},
      {"full_disk", "NODES", "Fail calls that need space with ENOSPC", on_nodes(Kind::kFullDisk)},
      {"failed_sync", "NODES", "Fail the next sync with EIO", on_nodes(Kind::kFailedSync)},
      {"repair_disk", "NODES", "End those four", on_nodes(Kind::kRepairDisk)},
      {"thread_order", "NODES SEED [DURATION]", "Reorder threads, and hold some up to that long",
       on_nodes(Kind::kThreadOrder, add_thread_order)},
      {"usual_order", "NODES", "End that", on_nodes(Kind::kUsualOrder)}};
}

}  // namespace met
