#include "cluster/wrapped.hpp"

#include <sys/wait.h>

#include <filesystem>

#include "support/errors.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

Value name_or_json(const std::string& text, const std::string& flag) {
  return text.starts_with('{') ? parse_json(text, flag) : Value(text);
}

}  // namespace

System wrapped_system(const WrapOptions& options) {
  if (options.commands.size() > kMaxNodes) {
    throw InputError("there can be at most " + std::to_string(kMaxNodes) + " nodes");
  }
  System system{.path = "the command line",
                .folder = std::filesystem::current_path(),
                .node_count = static_cast<int>(options.commands.size()),
                .nodes_are_listed = true,
                .seed = static_cast<uint64_t>(options.seed)};
  system.timeout_ns = options.timeout_ns.value_or(system.timeout_ns);
  const Value client = name_or_json(options.client, "--client");
  const Value peers = name_or_json(options.peers, "--peers");
  system.links.push_back({.framing = read_framing(Field(peers, "--peers", system.path)),
                          .fifo = options.order == "fifo"});
  for (const auto& command : options.commands) {
    system.nodes.push_back({.command = Words::literal(command),
                            .port = {"0", system.path},
                            .client = read_client(Field(client, "--client", system.path))});
  }
  return system;
}

int run_unattended(Cluster& cluster) {
  cluster.restart();
  Deployment& deployment = cluster.deployment();
  try {
    while (!deployment.has_ended(1)) {
      if (!cluster.pending().empty()) {
        deployment.deliver(0);
      } else if (!deployment.run_next_timer(channel::kNever)) {
        throw ControlError(
            "node 1 would wait for ever: all nodes are idle, with no message pending and no timer "
            "set. Nothing outside can reach them, so run the client as a --node too");
      }
    }
  } catch (const Failed& failed) {
    throw ControlError(failed.failure.summary);
  }
  const int status = deployment.node(1).wait_status();
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

}  // namespace met
