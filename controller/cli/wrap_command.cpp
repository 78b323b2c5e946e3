#include <memory>

#include "cluster/traffic_log.hpp"
#include "cluster/unattended.hpp"
#include "command.hpp"
#include "debugger/debugger.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "support/warnings.hpp"
#include "system/wrapped.hpp"

namespace met {
namespace {

struct WrapArguments {
  WrapOptions options;
  bool unattended = false;
  std::vector<std::string> nodes;
  std::vector<std::string> command;
  std::string traffic;
};

int wrap(WrapArguments& arguments) {
  if (arguments.nodes.empty() == arguments.command.empty()) {
    throw InputError("give each program with --node 'COMMAND', or a single one after --");
  }
  if (!arguments.command.empty()) arguments.options.commands = {arguments.command};
  for (const std::string& text : arguments.nodes) {
    const auto words = split_words(text);
    if (!words || words->empty()) {
      throw InputError("--node needs a command with its quotes closed, not: " + printable(text));
    }
    arguments.options.commands.push_back(*words);
  }
  if (!arguments.unattended) {
    if (!arguments.traffic.empty()) throw InputError("--traffic needs --auto");
    return debug_wrapped(arguments.options);
  }

  const System system = wrapped_system(arguments.options);
  Warnings warnings;
  std::optional<TrafficLog> traffic;
  Cluster cluster(system, system.node_count, {.warn = warnings.sink(), .wrapped = true});
  if (!arguments.traffic.empty()) cluster.set_observer(&traffic.emplace(arguments.traffic));
  const int status = run_unattended(cluster);
  if (traffic) traffic->commit();
  return status;
}

}  // namespace

void define_wrap(Command command) {
  auto arguments = std::make_shared<WrapArguments>();
  WrapOptions& options = arguments->options;
  command.flag("--auto", arguments->unattended,
               "No prompt: deliver in order, move the clock when idle, and end with node 1");
  command.repeated("--node", "'COMMAND'", arguments->nodes, "A node's command; no shell is run");
  command.option("--client", "PROTOCOL", options.client, "resp (default), lines, http or raw");
  command.option("--peers", "FRAMING", options.peers,
                 "burst (default), resp, lines, mqtt, http, or a length field as JSON");
  command.choice("--order", options.order, {"fifo", "any"}, "Whether messages may overtake");
  command.flag("--lossy", options.lossy, "Let the prompt drop and duplicate data of TCP links");
  command.repeated("--port", "N", options.ports,
                   "Where clients connect, for all nodes or each (default: the first listener)");
  command.option("--inspect", "'REQUEST'", options.inspect,
                 "The request that returns a node's state");
  command.number("--seed", options.seed, 0, INT64_MAX, "Seeds the nodes' randomness (default 1)");
  command.start_time(options.start_time);
  command.duration("--timeout", options.timeout_ns, "Real time that a step may take (default 10s)");
  command.option("--traffic", "FILE", arguments->traffic, "Write all traffic to this file");
  command.repeated("COMMAND", "", arguments->command, "The one node's command, after --");
  command.action([arguments] { return wrap(*arguments); });
}

}  // namespace met
