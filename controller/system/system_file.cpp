#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "support/errors.hpp"
#include "support/input_file.hpp"
#include "support/text.hpp"
#include "system/idle_settings.hpp"
#include "system/model_section.hpp"
#include "system/system.hpp"
#include "system/variables.hpp"
#include "trace/json.hpp"
#include "trace/pointer.hpp"
#include "trace/trace.hpp"

namespace met {
namespace {

namespace fs = std::filesystem;

constexpr int kVersion = 1;
// Real ones are below 2 KB, and each node keeps its own copy of what it says.
constexpr size_t kMaxFileBytes = size_t{4} << 20;
const std::vector<std::string> kNodeKeys{"command", "environment", "files",
                                         "port",    "client",      "setup"};
const std::vector<std::string> kSystemKeys{
    "$schema",  "version", "description",  "variables",       "nodes",    "peers",    "actions",
    "inspect",  "adapter", "checker",      "explore",         "reset",    "model",    "seed",
    "pin_rand", "timeout", "start_within", "hold_from_start", "may_exit", "workload", "start_time"};

SetupStep read_setup_step(const Field& field) {
  if (field.value().object() == nullptr) return {.request = Words::read(field)};
  if (field.has("run")) {
    field.allow_keys({"run"});
    return {.run_ns = field["run"].duration_ns()};
  }
  field.allow_keys({"request", "until", "run"});
  SetupStep step{.request = Words::read(field["request"])};
  if (field.has("until")) step.until = Template::read(field["until"]);
  return step;
}

void read_files(const Field& field, NodeSettings& node) {
  std::set<std::string> named;
  for (const Field& file : field.members_of("files")) {
    const fs::path path = fs::path(file.name()).lexically_normal();
    if (path.is_absolute() || !path.has_filename() || *path.begin() == ".." || path == "." ||
        file.name().find('\0') != std::string::npos) {
      file.fail(fmt::format(R"("{}" is not inside the node's folder)", printable(file.name())));
    }
    if (!named.insert(path).second) {
      file.fail(fmt::format(R"(the file "{}" stands twice; keep one)", printable(path.string())));
    }
    node.files[path] = Words::read_lines(file);
  }
}

NodeSettings read_node(const Field& field, NodeSettings node) {
  if (field.has("command")) node.command = Words::read(field["command"]);
  for (const Field& variable : field.members_of("environment")) {
    const std::string& name = variable.name();
    if (name.empty() || name.find('=') != std::string::npos) {
      variable.fail(
          fmt::format(R"("{}" cannot be a name: write "NAME": "VALUE")", printable(name)));
    }
    node.environment.insert_or_assign(name, Template::read(variable));
  }
  read_files(field, node);
  if (field.has("port")) node.port = Template::read(field["port"]);
  if (field.has("client")) node.client = read_client(field["client"]);
  if (field.has("setup")) {
    node.setup.clear();
    for (const Field& step : field["setup"].items()) node.setup.push_back(read_setup_step(step));
  }
  return node;
}

void read_nodes(const Field& root, System& system) {
  const NodeSettings common = read_node(root, {});
  system.nodes_are_listed = root.has("nodes") && root["nodes"].value().array() != nullptr;
  if (!system.nodes_are_listed) {
    static_cast<void>(root["command"]);
    if (root.has("nodes"))
      system.node_count = static_cast<int>(root["nodes"].integer(1, kMaxNodes));
    system.nodes = {common};
    return;
  }
  const std::vector<Field> listed = root["nodes"].items();
  system.node_count = static_cast<int>(listed.size());
  if (system.node_count < 1 || system.node_count > kMaxNodes) {
    root["nodes"].fail(fmt::format("list from 1 to {} nodes", kMaxNodes));
  }
  for (const Field& field : listed) {
    field.allow_keys(kNodeKeys);
    if (common.command.empty()) static_cast<void>(field["command"]);
    system.nodes.push_back(read_node(field, common));
  }
}

LinkRule read_link_rule(const Field& field) {
  field.allow_keys({"port", "framing", "order", "leftovers", "lossy"});
  LinkRule rule;
  if (field.has("port")) rule.port = static_cast<int>(field["port"].integer(1, UINT16_MAX));
  if (field.has("framing")) rule.framing = read_framing(field["framing"]);
  if (field.has("order")) {
    const size_t order = field["order"].one_of({"fifo", "any", "causal"});
    rule.fifo = order != 1;
    rule.causal = order == 2;
  }
  rule.ignore_leftovers =
      field.has("leftovers") && field["leftovers"].one_of({"fail", "ignore"}) == 1;
  rule.lossy = field.has("lossy") && field["lossy"].boolean();
  return rule;
}

std::vector<LinkRule> read_link_rules(const Field& peers) {
  std::vector<LinkRule> rules;
  std::set<int> ports;
  for (const Field& field : peers.one_or_many()) {
    rules.push_back(read_link_rule(field));
    if (ports.contains(0) || !ports.insert(rules.back().port).second) {
      field.fail(
          R"(this rule is never used, as an earlier one takes its links. Give each "port" one rule, )"
          "and put a rule with none last");
    }
  }
  return rules;
}

Action read_action(const Field& field, const Names& variables) {
  if (field.value().object() == nullptr) {
    return {.request = Words::read(field), .place = field.place()};
  }
  field.allow_keys({"parameters", "request", "replace"});
  Action action{.request = Words::read(field["request"]), .place = field.place()};
  for (const Field& item : field.items_of("parameters")) {
    require_free_name(item, item.text());
    if (variables.contains(item.text()) ||
        std::ranges::count(action.parameters, item.text()) != 0) {
      item.fail(fmt::format("${{{}}} already has a meaning; choose another name", item.text()));
    }
    action.parameters.push_back(item.text());
  }
  if (field.has("replace")) field["replace"].allow_keys(action.parameters);
  for (const Field& parameter : field.members_of("replace")) {
    for (const Field& swap : parameter.members()) {
      action.replacements[parameter.name()].emplace(swap.name(), Template::read(swap));
    }
  }
  return action;
}

Inspection read_inspection(const Field& field) {
  if (field.value().object() == nullptr) return {.requests = {{"", Words::read(field)}}};
  field.allow_keys({"request", "requests", "setup", "format", "select", "ignore"});
  Inspection inspection;
  for (const Field& request : field.members_of("requests")) {
    inspection.requests.emplace_back(request.name(), Words::read(request));
  }
  if (inspection.requests.empty()) {
    inspection.requests.emplace_back("", Words::read(field["request"]));
  } else if (field.has("request")) {
    field.fail(R"(give "request" or "requests", not both)");
  }
  inspection.has_setup = field.has("setup");
  for (const Field& request : field.items_of("setup"))
    inspection.setup.push_back(Words::read(request));
  if (field.has("format"))
    inspection.parse_as_json = field["format"].one_of({"json", "reply"}) == 0;
  if (field.has("select")) inspection.select = read_pointer(field["select"]);
  for (const Field& rule : field.items_of("ignore")) {
    inspection.ignore.push_back(read_pointer(rule));
    const auto wildcard = [](const std::string& key) { return key == "*" || key == "**"; };
    if (std::ranges::all_of(inspection.ignore.back(), wildcard)) {
      rule.fail(fmt::format(R"(ignoring "{}" leaves nothing to compare)",
                            to_string(inspection.ignore.back())));
    }
  }
  return inspection;
}

void read_reset(const Field& field, System& system) {
  system.resets_by_snapshot = field.value().text() != nullptr && field.setting() == "snapshot";
  if (field.value().object() == nullptr) {
    if (system.resets_by_snapshot ||
        (field.value().text() != nullptr && field.setting() == "restart"))
      return;
    field.fail(R"("reset" must be "snapshot", "restart" or {"requests": [...]})");
  }
  field.allow_keys({"requests", "restart_every"});
  for (const Field& request : field["requests"].items()) {
    system.reset_requests.push_back(Words::read(request));
  }
  if (system.reset_requests.empty()) field.fail(R"(list a request, or use "reset": "restart")");
  if (field.has("restart_every"))
    system.restart_every = field["restart_every"].integer(1, INT64_MAX);
}

}  // namespace

Framing read_framing(const Field& field) {
  if (field.value().object() == nullptr) {
    return {.kind = Framing::Kind(field.one_of({"burst", "resp", "lines", "mqtt", "http"}))};
  }
  field.allow_keys({"offset", "width", "byte_order", "counts"});
  Framing framing{.kind = Framing::Kind::kLength};
  framing.width = field["width"].integer(1, 8);
  if (field.has("offset")) framing.offset = field["offset"].integer(0, 4096);
  if (field.has("byte_order"))
    framing.big_endian = field["byte_order"].one_of({"big", "little"}) == 0;
  if (field.has("counts")) {
    framing.counts = Framing::Counts(field["counts"].one_of({"rest", "field", "all"}));
  }
  return framing;
}

ClientSettings read_client(const Field& field) {
  const bool detailed = field.value().object() != nullptr;
  if (detailed) field.allow_keys({"protocol", "refusal"});
  const Field protocol = detailed ? field["protocol"] : field;
  return {ClientSettings::Protocol(protocol.one_of({"resp", "lines", "http", "raw", "none"})),
          field.has("refusal") ? field["refusal"].text() : ""};
}

System load_system(const std::string& path, const std::vector<std::string>& overrides) {
  InputFile file(path);
  System system{.path = path, .folder = fs::absolute(path).parent_path()};
  file.decode_as_text();
  if (file.peek(kMaxFileBytes + 1).size() > kMaxFileBytes) {
    throw InputError(fmt::format("{}: over the limit of {} MB for a system file, which comes first",
                                 file.name(), kMaxFileBytes >> 20));
  }
  system.document = parse_json(file.rest_as_text(), file.name());
  const Field written(system.document, "the system file", file.name());
  if (written.has("format") && written.has("steps")) {
    written.fail("this is a trace, not a system file. The system file comes first");
  }
  if (written.has("version")) written.require_version(kVersion);
  std::vector<std::string> keys = kSystemKeys;
  keys.insert(keys.end(), kNodeKeys.begin(), kNodeKeys.end());
  written.allow_keys(keys);

  read_variables(written, overrides, system);
  Variables variables(system, system.warnings);
  const Field root = written.filled_by(variables);
  read_nodes(root, system);
  if (root.has("peers")) system.links = read_link_rules(root["peers"]);
  for (const Field& action : root.members_of("actions")) {
    system.actions[action.name()] = read_action(action, system.variables);
  }
  if (root.has("inspect")) system.inspection = read_inspection(root["inspect"]);
  if (root.has("adapter")) system.adapter = Words::read(root["adapter"]);
  if (root.has("checker")) system.checker = Words::read(root["checker"]);
  if (root.has("workload")) system.workload = read_workload(root["workload"], system);
  if (root.has("reset")) read_reset(root["reset"], system);
  if (root.has("model")) read_model_section(root["model"], system);
  if (root.has("seed")) system.seed = root["seed"].integer(0, INT64_MAX);
  if (root.has("start_time")) system.start_time = root["start_time"].date();
  if (root.has("pin_rand")) system.pinned_rand = root["pin_rand"].integer(0, INT32_MAX);
  if (root.has("timeout")) system.timeout_ns = root["timeout"].duration_ns();
  if (system.timeout_ns == 0) root["timeout"].fail("no step takes no time; give a longer timeout");
  if (root.has("start_within")) system.start_within_ns = root["start_within"].duration_ns();
  system.may_exit = root.has("may_exit") && root["may_exit"].boolean();
  system.hold_from_start = root.has("hold_from_start") && root["hold_from_start"].boolean();
  const auto has_setup = [](const NodeSettings& node) { return !node.setup.empty(); };
  if (system.hold_from_start &&
      (std::ranges::any_of(system.nodes, has_setup) || !system.reset_requests.empty())) {
    root["hold_from_start"].fail(R"("hold_from_start" rules out "setup" and a reset by requests)");
  }
  warn_of_idle_settings(root, system);
  return system;
}

}  // namespace met
