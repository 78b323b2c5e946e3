// Faults and their repair.
#include <fmt/core.h>

#include "cluster/faults.hpp"
#include "debugger/commands.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/trace_file.hpp"

namespace met {
namespace {

using Kind = Fault::Kind;

void take(Workbench& bench, const Arguments& arguments, const Fault& fault) {
  arguments.require_end();
  bench.session.require_running();
  // The reader of trace files knows which faults make sense, and must take this one once it is
  // saved.
  event_from_value(event_to_value(fault), "the command");
  if (const auto obstacle = obstacle_to(fault, bench.cluster.deployment())) {
    throw InputError(obstacle->summary);
  }
  bench.note_written_files();
  const Effects effects = bench.session.take(fault);
  bench.screen.say(fmt::format("Step {}: {}.", bench.session.history().size(), describe(fault)));
  bench.tell_all(effects);
  if (fault.kind == Kind::kRestart && bench.held.contains(fault.node)) bench.hold(fault.node);
}

auto on_message(Kind kind) {
  return [kind](Workbench& bench, Arguments& arguments) {
    const Delivery selection = selection_in(bench, arguments);
    const auto& pending = bench.cluster.pending();
    const Message& message = pending[*select_message(pending, selection)];
    if (bench.origin.wrap && message.kind == Message::Kind::kData && !may_be_lost(message)) {
      throw InputError("TCP neither loses nor repeats data. wrap --lossy allows it all the same");
    }
    take(bench, arguments, {.kind = kind, .selection = selection});
  };
}

auto on_node(Kind kind) {
  return [kind](Workbench& bench, Arguments& arguments) {
    take(bench, arguments, {.kind = kind, .node = bench.node_in(arguments)});
  };
}

std::vector<int> nodes_in(const Workbench& bench, Arguments& arguments) {
  const std::string list = arguments.word("a list of nodes such as 1,2");
  std::vector<int> nodes;
  for (const std::string_view item : split(list, ',')) {
    Arguments one = arguments.with_text(item);
    nodes.push_back(bench.node_in(one));
    one.require_end();
  }
  return nodes;
}

void partition(Workbench& bench, Arguments& arguments) {
  Fault fault{.kind = Kind::kPartition, .from = nodes_in(bench, arguments)};
  fault.one_way = arguments.accept("one-way");
  if (!fault.one_way && !arguments.empty()) fault.to = nodes_in(bench, arguments);
  fault.one_way = fault.one_way || arguments.accept("one-way");
  take(bench, arguments, fault);
}

void heal(Workbench& bench, Arguments& arguments) { take(bench, arguments, {.kind = Kind::kHeal}); }

void reset(Workbench& bench, Arguments& arguments) {
  Fault fault{
      .kind = Kind::kReset, .node = bench.node_in(arguments), .peer = bench.node_in(arguments)};
  if (!arguments.empty()) {
    fault.connection = static_cast<int>(arguments.number("a connection's number", 1, INT32_MAX));
  }
  take(bench, arguments, fault);
}

void skew(Workbench& bench, Arguments& arguments) {
  const int node = bench.node_in(arguments);
  const int64_t sign = arguments.one_of({"ahead", "behind"}) == "ahead" ? 1 : -1;
  take(bench, arguments,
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
