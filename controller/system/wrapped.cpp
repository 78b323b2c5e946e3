#include "system/wrapped.hpp"

#include <filesystem>

#include "support/errors.hpp"
#include "support/text.hpp"
#include "system/command_paths.hpp"
#include "trace/json.hpp"
#include "trace/trace.hpp"

namespace met {
namespace {

namespace fs = std::filesystem;

Value name_or_json(const std::string& text, const std::string& flag) {
  return text.starts_with('{') ? parse_json(text, flag) : Value(text);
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
  if (options.start_time) document.set("start_time", format_date(*options.start_time));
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
                .seed = static_cast<uint64_t>(options.seed),
                .start_time = options.start_time};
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

}  // namespace met
