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

std::string why_not_listening(const DebugContext& context, int node) {
  const int port = context.cluster.plan(node).port;
  std::string text = fmt::format("node {} does not listen{}", node,
                                 port != 0 ? fmt::format(" on port {}", port) : " on any TCP port");
  if (!context.cluster.pending().empty())
    text += R"(. It may be waiting for a message: try "settle")";
  return text;
}

// Runtimes such as the JVM sleep while they start.
void await_listener(DebugContext& context, int node) {
  const auto is_enough = [&] {
    return context.cluster.takes_clients(node) || !context.is_running(node) ||
           is_stop_key_pressed() || context.cluster.deadline_ns(node) == channel::kNever;
  };
  if (!is_enough()) {
    const int64_t start_ns = context.cluster.now_ns();
    const Effects effects = context.session.pass_time(
        {.duration_ns = context.cluster.system().start_within_ns}, is_enough);
    context.screen.say(fmt::format("Waited {} for node {} to listen, holding messages.",
                                   shown_time(context.cluster.now_ns() - start_ns), node));
    context.tell_all(effects);
  }
  if (context.cluster.is_down(node)) {
    throw InputError(
        fmt::format(R"(node {0} is down. "restart {0}" or "back" brings it up)", node));
  }
  if (!context.cluster.takes_clients(node)) throw InputError(why_not_listening(context, node));
}

// Ahead of the node, where no request's first word can be taken for it.
std::string client_in(Arguments& arguments) {
  if (!arguments.accept("as")) return "";
  std::string name = arguments.word("a client's name");
  if (name.empty()) arguments.fail("the client has no name");
  return name;
}

void send_text(DebugContext& context, Arguments& arguments) {
  const std::string name = client_in(arguments);
  const int node = context.node_in(arguments);
  const ClientSettings& client = context.cluster.plan(node).client;
  const std::string text = client.protocol == ClientSettings::Protocol::kResp
                               ? arguments.rest("the request")
                               : context.free_text_in(arguments, "the request");
  send_request(context, {.number = context.session.new_request_number(),
                         .node = node,
                         .words = typed_request(client, text),
                         .client = name});
}

Value json_or_text(const std::string& word) {
  try {
    return parse_json(word, "");
  } catch (const InputError&) {
    return word;
  }
}

void act(DebugContext& context, Arguments& arguments) {
  const std::string name = client_in(arguments);
  Request request{.number = context.session.new_request_number(),
                  .node = context.node_in(arguments),
                  .action = arguments.word("an action"),
                  .client = name};
  if (request.action.empty()) arguments.fail("the action has no name");
  while (!arguments.empty()) request.arguments.push_back(json_or_text(arguments.word("a value")));
  send_request(context, request);
}

void deliver(DebugContext& context, Arguments& arguments) {
  const Delivery selection = selection_in(context, arguments);
  const int id =
      context.cluster.pending()[*select_message(context.cluster.pending(), selection)].id;
  const Effects effects = context.session.take(selection);
  context.screen.say(fmt::format("Delivered message {} to node {}.", id, selection.to));
  context.tell_all(effects);
}

void settle(DebugContext& context, Arguments& arguments) {
  arguments.require_end();
  const Effects effects = context.session.take(Settle{});
  context.screen.say(fmt::format("Delivered {}.", counted(effects.delivered, "message")));
  context.tell_all(effects);
}

void pass_time(DebugContext& context, Arguments& arguments, bool delivering) {
  const PassTime time{arguments.duration_ns(), delivering};
  arguments.require_end();
  const Effects effects = context.session.pass_time(time, is_stop_key_pressed);
  context.screen.say(fmt::format(
      "{}The clock is at {}.{}", is_stop_key_pressed() ? "\nStopped. " : "",
      shown_time(context.cluster.now_ns()),
      delivering ? fmt::format(" Delivered {}.", counted(effects.delivered, "message")) : ""));
  context.tell_all(effects);
}

}  // namespace

void send_request(DebugContext& context, const Request& request) {
  context.session.require_running();
  // A request that cannot be encoded is refused before any time passes for it.
  context.cluster.bytes_of(request, nullptr);
  await_listener(context, request.node);
  const Effects effects = context.session.take(request);
  if (!context.session.history().back().reply && !effects.failure) {
    context.screen.say(
        fmt::format("Node {} has not answered request {} yet.", request.node, request.number));
  }
  context.tell_all(effects);
}

Delivery selection_in(const DebugContext& context, Arguments& arguments) {
  const auto& pending = context.cluster.pending();
  const size_t index = context.message_in(arguments);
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
                                 !could_overtake       ? ""
                                 : context.origin.wrap ? ". --order any lets data overtake"
                                                       : R"(. "order": "any" lets data overtake)"));
  }
  return selection_of(pending, index);
}

std::vector<PromptCommand> event_commands() {
  return {
      {"send", "[as CLIENT] NODE TEXT", "Send a request; a named client keeps its connection",
       send_text},
      {"do", "[as CLIENT] NODE ACTION [VALUES]", "Send one of the system file's actions", act},
      {"deliver", "ID", "Deliver one pending message", deliver},
      {"settle", "", "Deliver in order until nothing is pending", settle},
      {"run", "DURATION", "Let time pass, delivering in order",
       [](DebugContext& context, Arguments& arguments) { pass_time(context, arguments, true); }},
      {"advance", "DURATION", "Let time pass, holding all messages",
       [](DebugContext& context, Arguments& arguments) { pass_time(context, arguments, false); }}};
}

}  // namespace met
