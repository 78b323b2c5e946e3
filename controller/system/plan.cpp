#include "system/plan.hpp"

#include <fmt/core.h>
#include <filesystem>

#include "channel/scratch.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "system/http_words.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

const NodeSettings& settings_of(const System& system, int node) {
  return system.nodes[system.nodes_are_listed ? node - 1 : 0];
}

Names common_names(const System& system, int count, ExpansionLimit& limit) {
  Names names = system.variables;
  names["nodes"] = std::to_string(count);
  Names own = names;
  for (int node = 1; node <= count; ++node) {
    own["node"] = std::to_string(node);
    const Template& port = settings_of(system, node).port;
    const std::string text = port.expand(own, limit);
    const int64_t number = parse_integer(text).value_or(-1);
    if (number < 0 || number > UINT16_MAX) {
      throw InputError(fmt::format(R"({}: "{}" is no port number)", port.place, printable(text)));
    }
    names[fmt::format("node{}.port", node)] = text;
    names[fmt::format("node{}.address", node)] = fmt::format("127.77.0.{}", node);
  }
  return names;
}

// Of a folder in the scratch folder.
std::string as_nodes_see_it(const std::filesystem::path& folder) {
  return folder.parent_path().replace_filename(channel::kShownScratchName) / folder.filename();
}

// Linux would cut the word there.
void require_no_nul(const System& system, const std::string& word) {
  if (word.find('\0') == std::string::npos) return;
  throw InputError(fmt::format(R"({}: "{}" holds a NUL, which no command or environment can)",
                               system.path, printable(word)));
}

NodePlan plan_node(const System& system, int number, Names names, const std::string& scratch,
                   ExpansionLimit& limit) {
  const NodeSettings& settings = settings_of(system, number);
  NodePlan node{.number = number,
                .title = fmt::format("node {}", number),
                .folder = fmt::format("{}/node{}", scratch, number)};
  names["node"] = std::to_string(number);
  names["port"] = names[fmt::format("node{}.port", number)];
  names["address"] = names[fmt::format("node{}.address", number)];
  names["folder"] = as_nodes_see_it(node.folder);

  node.port = std::stoi(names["port"]);
  node.client = settings.client;
  node.command = settings.command.expand(names, limit);
  if (node.command.empty()) throw InputError(system.path + ": the command has no words");
  for (const std::string& word : node.command) require_no_nul(system, word);
  for (const auto& [name, value] : settings.environment) {
    node.environment[name] = value.expand(names, limit);
    require_no_nul(system, name + "=" + node.environment[name]);
  }
  for (const auto& [name, lines] : settings.files) {
    std::string& text = node.files[name] = joined(lines.expand(names, limit), "\n");
    if (!text.empty() && !text.ends_with('\n')) text += '\n';
  }
  for (const SetupStep& step : settings.setup) {
    node.setup.push_back(
        {.request = expand_request(step.request, node, names, limit), .run_ns = step.run_ns});
    if (step.until) node.setup.back().until = step.until->expand(names, limit);
  }
  if (node.client.protocol != ClientSettings::Protocol::kNone) {
    for (const auto& request : system.inspection.requests) {
      node.inspect.push_back(expand_request(request.second, node, names, limit));
    }
    for (const Words& request : system.inspection.setup) {
      node.inspect_setup.push_back(expand_request(request, node, names, limit));
    }
    for (const Words& request : system.reset_requests) {
      node.reset.push_back(expand_request(request, node, names, limit));
    }
    for (size_t i = 0; system.workload && i < system.workload->setup.size(); ++i) {
      node.workload_setup.push_back(expand_request(system.workload->setup[i], node, names, limit));
    }
  }
  for (const auto& [name, value] : names) limit.spend(name.size() + value.size(), system.path);
  node.names = std::move(names);
  return node;
}

// So that a mistake in a template shows before any node starts.
void try_operations(const System& system, const std::vector<NodePlan>& nodes) {
  const Workload& workload = *system.workload;
  if (!workload.program.empty()) plan_client_program(system, nodes[0], kMaxNodes);
  for (const auto& each : workload.operations) {
    Request request{.node = 1, .operation = each.first, .key = key_name(1), .value = 1};
    if (each.first == "read") request.value = {};
    if (each.first == "cas") request.value = Value::Array{1, 2};
    expand_operation(system, nodes, request);
  }
}

}  // namespace

std::vector<NodePlan> plan_nodes(const System& system, int count, const std::string& scratch) {
  if (system.nodes_are_listed && count > system.node_count) {
    throw InputError(fmt::format("the trace needs {} nodes, but {} lists only {}", count,
                                 system.path, system.node_count));
  }
  ExpansionLimit limit;
  const Names names = common_names(system, count, limit);
  std::vector<NodePlan> nodes;
  for (int node = 1; node <= count; ++node)
    nodes.push_back(plan_node(system, node, names, scratch, limit));
  for (const auto& [name, action] : system.actions) {
    Action bare = action;
    bare.replacements.clear();
    expand_action(bare, nodes[0], {.arguments = Value::Array(action.parameters.size(), 1)});
  }
  if (system.workload) try_operations(system, nodes);
  return nodes;
}

RequestWords expand_request(const Words& request, const NodePlan& node, const Names& names,
                            ExpansionLimit& limit) {
  const bool is_http = node.client.protocol == ClientSettings::Protocol::kHttp;
  return is_http ? expand_http(request, names, limit) : request.expand(names, limit);
}

RequestWords expand_action(const Action& action, const NodePlan& node, const Request& request) {
  if (request.arguments.size() != action.parameters.size()) {
    throw InputError(fmt::format(R"({}: the action "{}" has {}, but a trace gives it {} ({}))",
                                 action.place, request.action,
                                 counted(action.parameters.size(), "parameter"),
                                 counted(request.arguments.size(), "argument"), describe(request)));
  }
  Names names = node.names;
  names["request"] = std::to_string(request.number);
  for (size_t i = 0; i < action.parameters.size(); ++i) {
    names[action.parameters[i]] = to_plain_text(request.arguments[i]);
  }
  ExpansionLimit limit;
  for (const auto& [parameter, swaps] : action.replacements) {
    const auto swap = swaps.find(names[parameter]);
    if (swap != swaps.end()) names[parameter] = swap->second.expand(names, limit);
  }
  return expand_request(action.request, node, names, limit);
}

NodePlan plan_client_program(const System& system, const NodePlan& first_node, int number) {
  const std::string scratch = first_node.folder.substr(0, first_node.folder.rfind('/'));
  NodePlan program{.number = number,
                   .title = "the client program",
                   .is_client_program = true,
                   .names = first_node.names,
                   .folder = fmt::format("{}/client{}", scratch, number),
                   .environment = first_node.environment,
                   .client = {ClientSettings::Protocol::kLines}};
  for (const char* name : {"port", "address"}) program.names.erase(name);
  program.names["node"] = "0";
  program.names["folder"] = as_nodes_see_it(program.folder);
  program.command = system.workload->program.expand(program.names);
  if (program.command.empty()) throw InputError(system.path + R"(: the "program" has no words)");
  for (const std::string& word : program.command) require_no_nul(system, word);
  return program;
}

}  // namespace met
