// Commands that take no step.
#include <fmt/core.h>

#include <algorithm>

#include "cluster/node_log.hpp"
#include "debugger/commands.hpp"
#include "debugger/decode.hpp"
#include "report/failure_text.hpp"
#include "report/formats.hpp"
#include "report/safe_lines.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

void pending(Workbench& bench, Arguments& arguments) {
  const int node = arguments.empty() ? 0 : bench.node_in(arguments);
  arguments.require_end();
  std::string text;
  for (size_t i = 0; i < bench.cluster.pending().size(); ++i) {
    const Message& message = bench.cluster.pending()[i];
    if (node == 0 || node == message.from || node == message.to)
      text += bench.message_row(i) + "\n";
  }
  if (text.empty()) text = node == 0 ? "Nothing is pending." : "Nothing is pending for that node.";
  bench.screen.say(text);
}

void show(Workbench& bench, Arguments& arguments) {
  const size_t index = bench.message_in(arguments);
  arguments.require_end();
  const Message& message = bench.cluster.pending()[index];
  bench.screen.say(fmt::format("{}\n{}:\n{}", bench.message_row(index),
                               counted(message.bytes.size(), "byte"), in_full(message.bytes)));
}

std::vector<int> inspectable_nodes(Workbench& bench) {
  std::vector<int> nodes;
  for (int node = 1; node <= bench.cluster.node_count(); ++node) {
    if (bench.is_running(node) && bench.can_inspect(node)) nodes.push_back(node);
  }
  // Asking the first tells why there is none.
  return nodes.empty() ? std::vector{1} : nodes;
}

void inspect(Workbench& bench, Arguments& arguments) {
  const auto nodes =
      arguments.empty() ? inspectable_nodes(bench) : std::vector{bench.node_in(arguments)};
  arguments.require_end();
  for (const int node : nodes) {
    const std::string json = to_pretty_json(bench.state_of(node)->value);
    bench.screen.say(fmt::format("Node {}:\n{}", node, last_lines(json, SIZE_MAX, "  ")));
  }
}

void diff(Workbench& bench, Arguments& arguments) {
  const auto nodes = arguments.empty()
                         ? inspectable_nodes(bench)
                         : std::vector{bench.node_in(arguments), bench.node_in(arguments)};
  arguments.require_end();
  const auto first = bench.state_of(nodes[0]);
  if (nodes.size() == 1) throw InputError("there is only one node to inspect");
  for (size_t i = 1; i < nodes.size(); ++i) {
    const auto other = bench.state_of(nodes[i]);
    bench.screen.say(
        first->digest == other->digest
            ? fmt::format("Nodes {} and {} agree.", nodes[0], nodes[i])
            : show_difference(first->value, other->value, fmt::format("Node {}", nodes[0]),
                              fmt::format("Node {}", nodes[i]), bench.screen.has_colour()));
  }
}

std::string condition_of(const Workbench& bench, int node) {
  Deployment& deployment = bench.cluster.deployment();
  if (deployment.has_ended(node)) return describe_wait_status(deployment.node(node).wait_status());
  std::vector<std::string> facts{deployment.is_paused(node) ? "paused" : "idle"};
  for (const Listener& listener : deployment.network().listeners().all()) {
    if (listener.node != node) continue;
    const bool is_udp = listener.transport == channel::Transport::kDatagram &&
                        listener.address.family != channel::Family::kUnix;
    facts.push_back(fmt::format("on {}{}", to_string(listener.address), is_udp ? " (UDP)" : ""));
  }
  for (int other = 1; other <= bench.cluster.node_count(); ++other) {
    if (!deployment.network().is_cut(node, other)) continue;
    facts.push_back(fmt::format("cannot reach node {}", other));
  }
  if (const int port = bench.exposure.port_of(node)) {
    facts.push_back(fmt::format("exposed at 127.0.0.1:{}", port));
  }
  if (bench.held.contains(node)) facts.emplace_back("held");
  return joined(facts, ", ");
}

void nodes(Workbench& bench, Arguments& arguments) {
  arguments.require_end();
  for (int node = 1; node <= bench.cluster.node_count(); ++node) {
    bench.screen.say(fmt::format("Node {}: {}", node, condition_of(bench, node)));
  }
  bench.screen.say(
      fmt::format("The clock is at {}.", shown_time(bench.cluster.deployment().now_ns())));
}

void log(Workbench& bench, Arguments& arguments) {
  constexpr int64_t kDefaultLines = 20;
  const int node = bench.node_in(arguments);
  int64_t lines = arguments.accept("all") ? INT64_MAX : kDefaultLines;
  if (!arguments.empty()) lines = arguments.number("a number of lines", 1, INT64_MAX);
  arguments.require_end();
  const std::string text = last_lines(read_log(bench.cluster.plan(node)).bytes, lines, "  ");
  bench.screen.say(text.empty() ? fmt::format("Node {}'s log is empty.", node) : text);
}

void history(Workbench& bench, Arguments& arguments) {
  arguments.require_end();
  const Session& session = bench.session;
  std::string text;
  size_t number = 0;
  for (const TakenStep& taken : session.history()) {
    text += fmt::format("{:>4}. {}{}\n", ++number, describe(*taken.step.event),
                        taken.failure ? fmt::format(" ({})", name_of(taken.failure->verdict)) : "");
  }
  if (session.has_trace_left()) text += "Still to come in the trace:\n";
  for (size_t i = session.next_in_trace(); i < session.loaded().steps.size(); ++i) {
    text += fmt::format("{:>4}. {}\n", ++number, describe(*session.loaded().steps[i].event));
  }
  bench.screen.say(text.empty() ? "Nothing has happened yet." : text);
}

void diagram(Workbench& bench, Arguments& arguments) {
  const std::string path = arguments.empty() ? "" : arguments.path();
  arguments.require_end();
  if (bench.session.history().empty()) throw InputError("nothing has happened yet");
  const Report report{.name = "A debugger session",
                      .trace = bench.session.as_trace(),
                      .recording = bench.session.recording(),
                      .failure = bench.session.history().back().failure};
  if (path.empty()) return bench.screen.say(draw(report, "text", bench.screen.has_colour()));
  write_report(report, path);
  if (bench.origin.files) bench.origin.files->ignore(path);
  bench.screen.say(fmt::format("Wrote {}.", printable(path)));
}

}  // namespace

std::vector<PromptCommand> look_commands() {
  return {{"pending", "[NODE]", "List the held messages", pending},
          {"show", "ID", "Show one in full", show},
          {"inspect", "[NODE]", "Show states", inspect},
          {"diff", "[NODE NODE]", "Show where states differ", diff},
          {"nodes", "", "Show what runs and listens, and the time", nodes},
          {"log", "NODE [LINES|all]", "Show the end of what a node has printed", log},
          {"history", "", "List the steps so far, and those to come", history},
          {"diagram", "[FILE]", "Draw them, here or as .html, .svg or .mmd", diagram}};
}

}  // namespace met
