// Requests, deliveries and time.
#include <fmt/core.h>

#include <algorithm>

#include "debugger/commands.hpp"
#include "debugger/stop_key.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

std::string why_deaf(const Workbench& bench, int node) {
  const int port = bench.cluster.plan(node).port;
  std::string text = fmt::format("node {} does not listen{}", node,
                                 port != 0 ? fmt::format(" on port {}", port) : " on any TCP port");
  if (!bench.cluster.pending().empty())
    text += R"(. It may be waiting for a message: try "settle")";
  return text;
}

// Runtimes such as the JVM sleep while they start.
void await_listener(Workbench& bench, int node) {
  Deployment& deployment = bench.cluster.deployment();
  const auto is_enough = [&] {
    return deployment.takes_clients(node) || !bench.is_running(node) || is_stop_key_pressed() ||
           deployment.node(node).channel().deadline_ns() == channel::kNever;
  };
  if (!is_enough()) {
    const int64_t start_ns = deployment.now_ns();
    const Effects effects =
        bench.session.pass_time({.duration_ns = bench.cluster.system().start_within_ns}, is_enough);
    bench.screen.say(fmt::format("Waited {} for node {} to listen, holding messages.",
                                 shown_time(deployment.now_ns() - start_ns), node));
    bench.tell_all(effects);
  }
  if (deployment.has_ended(node)) {
    throw InputError(
        fmt::format(R"(node {0} is down. "restart {0}" or "back" brings it up)", node));
  }
  if (!deployment.takes_clients(node)) throw InputError(why_deaf(bench, node));
}

void send(Workbench& bench, Arguments& arguments) {
  const int node = bench.node_in(arguments);
  const ClientSettings& client = bench.cluster.plan(node).client;
  const std::string text = client.protocol == ClientSettings::Protocol::kResp
                               ? arguments.rest("the request")
                               : bench.free_text_in(arguments, "the request");
  send_request(bench, {.number = bench.session.new_request_number(),
                       .node = node,
                       .words = typed_request(client, text)});
}

Value json_or_text(const std::string& word) {
  try {
    return parse_json(word, "");
  } catch (const InputError&) {
    return word;
  }
}

void act(Workbench& bench, Arguments& arguments) {
  Request request{.number = bench.session.new_request_number(),
                  .node = bench.node_in(arguments),
                  .action = arguments.word("an action")};
  if (request.action.empty()) arguments.fail("the action has no name");
  while (!arguments.empty()) request.arguments.push_back(json_or_text(arguments.word("a value")));
  send_request(bench, request);
}

void deliver(Workbench& bench, Arguments& arguments) {
  const Delivery selection = selection_in(bench, arguments);
  const int id = bench.cluster.pending()[*select_message(bench.cluster.pending(), selection)].id;
  const Effects effects = bench.session.take(selection);
  bench.screen.say(fmt::format("Delivered message {} to node {}.", id, selection.to));
  bench.tell_all(effects);
}

void settle(Workbench& bench, Arguments& arguments) {
  arguments.require_end();
  const Effects effects = bench.session.take(Settle{});
  bench.screen.say(fmt::format("Delivered {}.", counted(effects.delivered, "message")));
  bench.tell_all(effects);
}

void pass_time(Workbench& bench, Arguments& arguments, bool delivering) {
  const PassTime time{arguments.duration_ns(), delivering};
  arguments.require_end();
  const Effects effects = bench.session.pass_time(time, is_stop_key_pressed);
  bench.screen.say(fmt::format(
      "{}The clock is at {}.{}", is_stop_key_pressed() ? "\nStopped. " : "",
      shown_time(bench.cluster.deployment().now_ns()),
      delivering ? fmt::format(" Delivered {}.", counted(effects.delivered, "message")) : ""));
  bench.tell_all(effects);
}

}  // namespace

void send_request(Workbench& bench, const Request& request) {
  bench.session.require_running();
  // A request that cannot be encoded is refused before any time passes for it.
  bench.cluster.mapping().bytes_of(request, nullptr);
  await_listener(bench, request.node);
  const Effects effects = bench.session.take(request);
  if (!bench.session.history().back().reply && !effects.failure) {
    bench.screen.say(
        fmt::format("Node {} has not answered request {} yet.", request.node, request.number));
  }
  bench.tell_all(effects);
}

Delivery selection_in(const Workbench& bench, Arguments& arguments) {
  const auto& pending = bench.cluster.pending();
  const size_t index = bench.message_in(arguments);
  arguments.require_end();
  if (pending[index].stalled) {
    throw InputError(
        fmt::format(R"(message {} is stalled by a partition or a pause: "heal" or "resume" first)",
                    pending[index].id));
  }
  if (const auto blocker = blocker_of(pending, index)) {
    const bool could_overtake = pending[index].kind == Message::Kind::kData;
    throw InputError(fmt::format("message {} is behind message {} on its link{}", pending[index].id,
                                 pending[*blocker].id,
                                 !could_overtake     ? ""
                                 : bench.origin.wrap ? ". --order any lets data overtake"
                                                     : R"(. "order": "any" lets data overtake)"));
  }
  return selection_of(pending, index);
}

std::vector<PromptCommand> event_commands() {
  return {{"send", "NODE TEXT", "Send a client's request", send},
          {"do", "NODE ACTION [VALUES]", "Send one of the system file's actions", act},
          {"deliver", "ID", "Deliver one pending message", deliver},
          {"settle", "", "Deliver in order until nothing is pending", settle},
          {"run", "DURATION", "Let time pass, delivering in order",
           [](Workbench& bench, Arguments& arguments) { pass_time(bench, arguments, true); }},
          {"advance", "DURATION", "Let time pass, holding all messages",
           [](Workbench& bench, Arguments& arguments) { pass_time(bench, arguments, false); }}};
}

}  // namespace met
