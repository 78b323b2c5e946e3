// Faults and their repair.
#include <fmt/core.h>

#include "debugger/commands.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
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
  if (fault.kind == Kind::kRestart && context.held.contains(fault.node)) context.hold(fault.node);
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
  return {{"drop", "ID", "Lose a message", on_message(Kind::kDrop)},
          {"duplicate", "ID", "Make a second copy of a message", on_message(Kind::kDuplicate)},
          {"reset", "NODE NODE [N]", "Reset their connections, or just the Nth", reset},
          {"partition", "NODES [NODES] [one-way]", "Cut nodes such as 1,2 off from others, or all",
           partition},
          {"heal", "", "End all partitions", heal},
          {"crash", "NODE", "Kill a node", on_node(Kind::kCrash)},
          {"restart", "NODE", "Start it again, with its files", on_node(Kind::kRestart)},
          {"pause", "NODE", "Freeze a node", on_node(Kind::kPause)},
          {"resume", "NODE", "Let it go on", on_node(Kind::kResume)},
          {"skew", "NODE ahead|behind DURATION", "Shift one node's clock", skew}};
}

}  // namespace met
