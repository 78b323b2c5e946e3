// Lets real clients and debuggers at a node.
#include <fmt/core.h>

#include "debugger/commands.hpp"
#include "support/errors.hpp"

namespace met {
namespace {

using Protocol = ClientSettings::Protocol;

std::string client_command(Protocol protocol, int port) {
  if (protocol == Protocol::kResp) return fmt::format("redis-cli -p {}", port);
  if (protocol == Protocol::kHttp) return fmt::format("curl http://127.0.0.1:{}/", port);
  return fmt::format("nc 127.0.0.1 {}", port);
}

void expose(DebugContext& context, Arguments& arguments) {
  const int node = context.node_in(arguments);
  if (arguments.accept("off")) {
    arguments.require_end();
    context.exposed.close(node);
    return context.screen.say(fmt::format("Node {} is not exposed.", node));
  }
  const int wanted =
      arguments.empty() ? 0 : static_cast<int>(arguments.number("a port", 1, UINT16_MAX));
  arguments.require_end();
  const Protocol protocol = context.cluster.plan(node).client.protocol;
  if (protocol == Protocol::kNone) {
    throw InputError(fmt::format(R"(node {}'s "client" is "none", so it takes no requests)", node));
  }
  int port = context.exposed.port_of(node);
  if (port == 0 || (wanted != 0 && wanted != port)) port = context.exposed.open(node, wanted);
  context.screen.say(fmt::format("Node {} is exposed at 127.0.0.1:{}. In another terminal:\n  {}",
                                 node, port, client_command(protocol, port)));
}

void hold(DebugContext& context, Arguments& arguments) {
  const int node = context.node_in(arguments);
  arguments.require_end();
  if (context.cluster.is_down(node)) {
    throw InputError(fmt::format("node {} is down, so there is nothing to attach to", node));
  }
  context.hold(node);
}

}  // namespace

std::vector<PromptCommand> tool_commands() {
  return {{"expose", "NODE [PORT|off]", "Open a real port on loopback for its clients", expose},
          {"hold", "NODE", "Turn its hang timer off, for gdb to attach", hold}};
}

}  // namespace met
