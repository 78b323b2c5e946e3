#include "system/idle_settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "support/text.hpp"

namespace met {
namespace {

using WarningLines = std::vector<std::string>;

bool has_no_client(const NodeSettings& node) {
  return node.client.protocol == ClientSettings::Protocol::kNone;
}

// Whether the template is empty for every node.
bool fills_in_empty(const Field& field, const Names& variables) {
  const std::string text = Template::read(field).text;
  return std::ranges::all_of(pieces_of(text), [&](const TextPiece& piece) {
    if (piece.kind != TextPiece::Kind::kReference) return false;
    const std::vector<Term> terms = terms_of(piece.expression());
    return !is_sum(terms) && has_value(terms[0].name, variables) &&
           evaluate(terms, variables, field.place()).empty();
  });
}

void warn_of_references_in_keys(const Field& field, System& system) {
  if (field.value().array() != nullptr) {
    for (const Field& item : field.items()) warn_of_references_in_keys(item, system);
  }
  if (field.value().object() == nullptr) return;
  for (const Field& member : field.members()) {
    std::set<std::string> names;
    add_referenced_names(member.name(), names);
    const auto has_meaning = [&](const std::string& name) {
      return system.variables.contains(name) || name == "node" || name == "port" || name == "env";
    };
    if (std::ranges::any_of(names, has_meaning)) {
      member.warn(system.warnings,
                  fmt::format(R"(the key "{}" is taken as it stands, as only values are filled )"
                              "in. Write it out",
                              printable(member.name())));
    }
    if (member.name() != "description") warn_of_references_in_keys(member, system);
  }
}

void warn_of_node_keys(const Field& node, System& system) {
  WarningLines& warnings = system.warnings;
  if (node.has("client") && node["client"].has("refusal")) {
    const Field refusal = node["client"]["refusal"];
    if (read_client(node["client"]).protocol == ClientSettings::Protocol::kNone) {
      refusal.warn(warnings, R"("refusal" has no effect where the protocol is "none". Remove it)");
    } else if (refusal.value() == "") {
      refusal.warn(warnings, R"("refusal" is empty, so it matches no reply. Give the text that )"
                             "a refusal starts with");
    }
  }
  for (const Field& step : node.items_of("setup")) {
    if (step.has("run") && step["run"].duration_ns() == 0 && !step["run"].has_references()) {
      step["run"].warn(warnings, R"("run" lets no time pass. Give a longer duration)");
    }
    if (step.has("until") && fills_in_empty(step["until"], system.variables)) {
      step["until"].warn(warnings, R"("until" is empty, so any reply ends the wait, even a )"
                                   "refusal. Give the text to wait for");
    }
  }
}

void warn_of_hidden_node_keys(const Field& root, const std::vector<Field>& nodes,
                              WarningLines& warnings) {
  const auto warn_if_all = [&](const Field& common, const auto& has_own) {
    if (!std::ranges::all_of(nodes, has_own)) return;
    common.warn(warnings, fmt::format(R"("{}" holds for no node, as each in "nodes" has its own, )"
                                      "which replaces it. Remove it, or merge it into theirs",
                                      printable(common.name())));
  };
  for (const char* key : {"command", "port", "client", "setup"}) {
    if (root.has(key)) warn_if_all(root[key], [&](const Field& node) { return node.has(key); });
  }
  for (const char* key : {"environment", "files"}) {
    for (const Field& entry : root.members_of(key)) {
      warn_if_all(entry,
                  [&](const Field& node) { return node.has(key) && node[key].has(entry.name()); });
    }
  }
}

void warn_of_unused_parameters(const Field& action, WarningLines& warnings) {
  if (!action.has("parameters")) return;
  std::set<std::string> used;
  add_referenced_names(action["request"].value(), used);
  // What replaces one argument may be made of another.
  for (const Field& swaps : action.members_of("replace")) {
    if (used.contains(swaps.name())) add_referenced_names(swaps.value(), used);
  }
  for (const Field& parameter : action["parameters"].items()) {
    const std::string& name = parameter.text();
    if (used.contains(name) || name.starts_with('_')) continue;
    parameter.warn(warnings,
                   fmt::format(R"(the request of "{0}" never uses the parameter "{1}". )"
                               R"(Put ${{{1}}} into it, or call it "_{1}" to leave it out)",
                               printable(action.name()), printable(name)));
  }
  for (const Field& swaps : action.members_of("replace")) {
    if (used.contains(swaps.name()) && !swaps.members().empty()) continue;
    swaps.warn(warnings, fmt::format(R"("replace" changes nothing for "{}", as {}. Remove it)",
                                     printable(swaps.name()),
                                     used.contains(swaps.name()) ? "it is empty"
                                                                 : "the request never uses it"));
  }
}

void warn_of_inspection(const Field& inspect, System& system) {
  if (std::ranges::all_of(system.nodes, has_no_client)) {
    inspect.warn(system.warnings, R"("inspect" is never sent, as every node's "client" is "none". )"
                                  "Name the protocol, or remove it");
  }
  if (inspect.has("requests") && inspect["requests"].members().empty()) {
    inspect["requests"].warn(system.warnings,
                             R"("requests" is empty, so "request" is used. Remove it)");
  }
}

// They are started once for all nodes, with 0 for each of the two numbers.
void warn_of_nodes_in_helper(const Field& command, WarningLines& warnings) {
  std::set<std::string> names;
  add_referenced_names(command.value(), names);
  const auto repeats = [](const Field& word) { return word.has("for"); };
  if (!names.contains("node") && !names.contains("nodes") &&
      std::ranges::none_of(command.one_or_many(), repeats)) {
    return;
  }
  command.warn(warnings, fmt::format(R"(in "{}", ${{node}} and ${{nodes}} are 0 and a "for" adds )"
                                     R"(nothing. Read "nodes" from each line that it gets)",
                                     command.name()));
}

}  // namespace

void warn_of_idle_settings(const Field& root, System& system) {
  WarningLines& warnings = system.warnings;
  warn_of_references_in_keys(root, system);
  warn_of_node_keys(root, system);
  if (system.nodes_are_listed) {
    const std::vector<Field> nodes = root["nodes"].items();
    for (const Field& node : nodes) warn_of_node_keys(node, system);
    warn_of_hidden_node_keys(root, nodes, warnings);
  }
  for (const Field& action : root.members_of("actions"))
    warn_of_unused_parameters(action, warnings);
  if (root.has("inspect")) warn_of_inspection(root["inspect"], system);
  for (const char* key : {"adapter", "checker"}) {
    if (root.has(key)) warn_of_nodes_in_helper(root[key], warnings);
  }
  if (!system.reset_requests.empty() && std::ranges::any_of(system.nodes, has_no_client)) {
    root["reset"].warn(warnings, R"(the requests of "reset" are never sent: a node whose "client" )"
                                 R"(is "none" takes none, so all restart. Use "restart")");
  }
}

}  // namespace met
