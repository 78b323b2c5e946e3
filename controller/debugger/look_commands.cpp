// Commands that take no step.
#include <fmt/core.h>

#include <algorithm>

#include "debugger/commands.hpp"
#include "node/node_log.hpp"
#include "protocol/decode.hpp"
#include "report/failure_text.hpp"
#include "report/formats.hpp"
#include "report/safe_lines.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

void pending(DebugContext& context, Arguments& arguments) {
  const int node = arguments.empty() ? 0 : context.node_in(arguments);
  arguments.require_end();
  std::string text;
  for (size_t i = 0; i < context.cluster.pending().size(); ++i) {
    const Message& message = context.cluster.pending()[i];
    if (node == 0 || node == message.from || node == message.to)
      text += context.message_row(i) + "\n";
  }
  if (text.empty()) text = node == 0 ? "Nothing is pending." : "Nothing is pending for that node.";
  context.screen.say(text);
}

void show(DebugContext& context, Arguments& arguments) {
  const size_t index = context.message_in(arguments);
  arguments.require_end();
  const Message& message = context.cluster.pending()[index];
  context.screen.say(fmt::format("{}\n{}:\n{}", context.message_row(index),
                                 counted(message.bytes.size(), "byte"), in_full(message.bytes)));
}

std::vector<int> inspectable_nodes(DebugContext& context) {
  std::vector<int> nodes;
  for (int node = 1; node <= context.cluster.node_count(); ++node) {
    if (context.is_running(node) && context.can_inspect(node)) nodes.push_back(node);
  }
  // Asking the first tells why there is none.
  return nodes.empty() ? std::vector{1} : nodes;
}

void inspect(DebugContext& context, Arguments& arguments) {
  const auto nodes =
      arguments.empty() ? inspectable_nodes(context) : std::vector{context.node_in(arguments)};
  arguments.require_end();
  for (const int node : nodes) {
    const std::string json = to_pretty_json(context.state_of(node)->value);
    context.screen.say(fmt::format("Node {}:\n{}", node, last_lines(json, SIZE_MAX, "  ")));
  }
}

void diff(DebugContext& context, Arguments& arguments) {
  const auto nodes = arguments.empty()
                         ? inspectable_nodes(context)
                         : std::vector{context.node_in(arguments), context.node_in(arguments)};
  arguments.require_end();
  const auto first = context.state_of(nodes[0]);
  if (nodes.size() == 1) throw InputError("there is only one node to inspect");
  for (size_t i = 1; i < nodes.size(); ++i) {
    const auto other = context.state_of(nodes[i]);
    context.screen.say(
        first->digest == other->digest
            ? fmt::format("Nodes {} and {} agree.", nodes[0], nodes[i])
            : show_difference(first->value, other->value, fmt::format("Node {}", nodes[0]),
                              fmt::format("Node {}", nodes[i]), context.screen.has_colour()));
  }
}

std::string condition_of(const DebugContext& context, int node) {
  if (context.cluster.is_down(node)) return describe_wait_status(context.cluster.wait_status(node));
  std::vector<std::string> facts{context.cluster.is_paused(node) ? "paused" : "idle"};
  for (const Listener& listener : context.cluster.listeners().all()) {
    if (listener.node != node) continue;
    const bool is_udp = listener.transport == channel::Transport::kDatagram &&
                        listener.address.family != channel::Family::kUnix;
    facts.push_back(fmt::format("on {}{}", to_string(listener.address), is_udp ? " (UDP)" : ""));
  }
  for (int other = 1; other <= context.cluster.node_count(); ++other) {
    if (!context.cluster.is_cut(node, other)) continue;
    facts.push_back(fmt::format("cannot reach node {}", other));
  }
  if (const int port = context.exposed.port_of(node)) {
    facts.push_back(fmt::format("exposed at 127.0.0.1:{}", port));
  }
  if (context.cluster.is_held_up(node)) facts.emplace_back("held up by a fault");
  if (context.held.contains(node)) facts.emplace_back("held");
  return joined(facts, ", ");
}

void nodes(DebugContext& context, Arguments& arguments) {
  arguments.require_end();
  for (int node = 1; node <= context.cluster.node_count(); ++node) {
    context.screen.say(fmt::format("Node {}: {}", node, condition_of(context, node)));
  }
  context.screen.say(fmt::format("The clock is at {}.", shown_time(context.cluster.now_ns())));
}

void unsynced(DebugContext& context, Arguments& arguments) {
  const int node = context.node_in(arguments);
  const bool is_strict = arguments.accept("strict");
  arguments.require_end();
  const std::vector<std::string> lines = context.cluster.describe_unsynced(node, is_strict);
  context.screen.say(lines.empty() ? fmt::format("Node {} has synced all its changes.", node)
                                   : joined(lines, "\n"));
}

void log(DebugContext& context, Arguments& arguments) {
  constexpr int64_t kDefaultLines = 20;
  const int node = context.node_in(arguments);
  int64_t lines = arguments.accept("all") ? INT64_MAX : kDefaultLines;
  if (!arguments.empty()) lines = arguments.number("a number of lines", 1, INT64_MAX);
  arguments.require_end();
  const std::string text = last_lines(read_log(context.cluster.plan(node)).bytes, lines, "  ");
  context.screen.say(text.empty() ? fmt::format("Node {}'s log is empty.", node) : text);
}

void show_history(DebugContext& context, Arguments& arguments) {
  arguments.require_end();
  const Session& session = context.session;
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
  context.screen.say(text.empty() ? "Nothing has happened yet." : text);
}

void diagram(DebugContext& context, Arguments& arguments) {
  const std::string path = arguments.empty() ? "" : arguments.path();
  arguments.require_end();
  if (context.session.history().empty()) throw InputError("nothing has happened yet");
  const Report report{.name = "A debugger session",
                      .trace = context.session.as_trace(),
                      .recording = context.session.recording(),
                      .failure = context.session.history().back().failure};
  if (path.empty()) return context.screen.say(draw(report, "text", context.screen.has_colour()));
  write_report(report, path);
  if (context.origin.files) context.origin.files->ignore(path);
  context.screen.say(fmt::format("Wrote {}.", printable(path)));
}

}  // namespace

std::vector<PromptCommand> look_commands() {
  return {{"pending", "[NODE]", "List the held messages", pending},
          {"show", "ID", "Show one in full", show},
          {"inspect", "[NODE]", "Show states", inspect},
          {"diff", "[NODE NODE]", "Show where states differ", diff},
          {"nodes", "", "Show what runs and listens, and the time", nodes},
          {"unsynced", "NODE [strict]", "List what a power loss could lose", unsynced},
          {"log", "NODE [LINES|all]", "Show the end of what a node has printed", log},
          {"history", "", "List the steps so far, and those to come", show_history},
          {"diagram", "[FILE]", "Draw them, here or as .html, .svg or .mmd", diagram}};
}

}  // namespace met
