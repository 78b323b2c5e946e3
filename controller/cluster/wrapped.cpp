#include "cluster/wrapped.hpp"

#include <sys/wait.h>

#include <filesystem>
#include <functional>

#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

namespace fs = std::filesystem;

Value name_or_json(const std::string& text, const std::string& flag) {
  return text.starts_with('{') ? parse_json(text, flag) : Value(text);
}

// Calls `change` on each part that could be a path: in a.conf, --config=a.conf or a.jar:b.jar.
std::string with_paths_changed(std::string_view word,
                               const std::function<std::string(const fs::path&)>& change) {
  std::string changed;
  for (;;) {
    const size_t end = word.find_first_of("=:");
    const std::string part(word.substr(0, end));
    std::error_code ignored;
    const bool is_key = end != word.npos && word[end] == '=';
    const bool is_url = part.starts_with("//");
    const bool is_path =
        !is_key && !is_url &&
        (fs::exists(part, ignored) || part.starts_with("./") || part.starts_with("../"));
    changed += is_path ? change(part) : part;
    if (end == word.npos) return changed;
    changed += word[end];
    word.remove_prefix(end + 1);
  }
}

std::string absolute_path(const fs::path& path) {
  if (path.is_absolute()) return path;
  // ".." stays, as it leads elsewhere after a symbolic link.
  fs::path result = fs::current_path();
  for (const fs::path& part : path) {
    if (part != ".") result /= part;
  }
  return result;
}

bool is_found_on_path(const std::vector<std::string>& command, size_t index) {
  return index == 0 && command[0].find('/') == std::string::npos;
}

std::string as_template(std::string word, const std::string& folder) {
  for (size_t at = 0; (at = word.find("${", at)) != word.npos; at += 3) word.insert(at, "$");
  return with_paths_changed(word, [&](const fs::path& path) {
    const std::string text = path;
    const bool is_below = text == folder || text.starts_with(folder + "/");
    return is_below ? "${here}" + text.substr(folder.size()) : text;
  });
}

std::string port_of(const WrapOptions& options, size_t index) {
  return options.ports.empty() ? "0" : options.ports[options.ports.size() == 1 ? 0 : index];
}

void require_ports(const WrapOptions& options) {
  if (options.ports.size() > 1 && options.ports.size() != options.commands.size()) {
    throw InputError("give --port once for all nodes, or once for each");
  }
  for (const std::string& port : options.ports) {
    const int64_t number = parse_integer(port).value_or(-1);
    if (number >= 0 && number <= UINT16_MAX) continue;
    throw InputError(R"(--port: ")" + printable(port) + R"(" is no port number)");
  }
}

}  // namespace

std::vector<std::string> paths_named_by(const std::vector<std::string>& command) {
  std::vector<std::string> paths;
  for (size_t i = 1; i < command.size(); ++i) {
    with_paths_changed(
        command[i], [&](const fs::path& path) { return paths.emplace_back(absolute_path(path)); });
  }
  return paths;
}

std::vector<std::string> with_absolute_paths(std::vector<std::string> command) {
  for (size_t i = 0; i < command.size(); ++i) {
    if (!is_found_on_path(command, i)) command[i] = with_paths_changed(command[i], absolute_path);
  }
  if (!is_found_on_path(command, 0)) command[0] = absolute_path(command[0]);
  return command;
}

Value wrapped_document(const WrapOptions& options, const std::string& folder) {
  Value::Array nodes;
  for (const auto& command : options.commands) {
    Value::Array words;
    for (const std::string& word : command) words.emplace_back(as_template(word, folder));
    const int64_t port = *parse_integer(port_of(options, nodes.size()));
    nodes.emplace_back(Value::Object{{"command", std::move(words)}, {"port", port}});
  }
  Value peers =
      Value::Object{{"framing", name_or_json(options.peers, "--peers")}, {"order", options.order}};
  if (options.lossy) peers.set("lossy", true);
  Value document = Value::Object{{"version", 1},
                                 {"nodes", std::move(nodes)},
                                 {"client", name_or_json(options.client, "--client")},
                                 {"peers", std::move(peers)}};
  if (!options.inspect.empty()) {
    document.set("inspect", Value::Object{{"request", options.inspect}, {"format", "reply"}});
  }
  if (options.seed != WrapOptions().seed) document.set("seed", options.seed);
  if (options.timeout_ns) document.set("timeout", format_duration(*options.timeout_ns));
  return document;
}

System wrapped_system(const WrapOptions& options) {
  if (options.commands.size() > kMaxNodes) {
    throw InputError("there can be at most " + std::to_string(kMaxNodes) + " nodes");
  }
  require_ports(options);
  System system{.path = "the command line",
                .folder = fs::current_path(),
                .node_count = static_cast<int>(options.commands.size()),
                .nodes_are_listed = true,
                .seed = static_cast<uint64_t>(options.seed)};
  system.timeout_ns = options.timeout_ns.value_or(system.timeout_ns);
  const Value client = name_or_json(options.client, "--client");
  const Value peers = name_or_json(options.peers, "--peers");
  system.links.push_back({.framing = read_framing(Field(peers, "--peers", system.path)),
                          .fifo = options.order == "fifo"});
  system.links.back().lossy = options.lossy;
  if (!options.inspect.empty()) {
    const Value request = options.inspect;
    system.inspection = {.requests = {{"", Words::read(Field(request, "--inspect", system.path))}},
                         .parse_as_json = false};
  }
  for (const auto& command : options.commands) {
    system.nodes.push_back({.command = Words::literal(command),
                            .port = {port_of(options, system.nodes.size()), system.path},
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
