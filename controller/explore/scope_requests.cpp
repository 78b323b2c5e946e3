// Reads what clients may ask.
#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "cluster/mapping.hpp"
#include "explore/scope_fields.hpp"
#include "support/text.hpp"
#include "trace/checked_conditions.hpp"
#include "trace/json.hpp"
#include "trace/trace_file.hpp"

namespace met {
namespace {

std::string name_of_pattern(const Field& field) {
  const Value* words = field.has("send") ? &field["send"].value() : &field.value();
  if (field.has("action")) words = field.value().find("arguments");
  std::vector<std::string> parts;
  if (field.has("action")) parts.push_back(field["action"].as_written().text());
  if (words != nullptr) {
    for (const Value& word : words->array() != nullptr ? *words->array() : Value::Array{*words}) {
      parts.push_back(to_plain_text(word));
    }
  }
  return printable(joined(parts, " "), 60);
}

void require_mapped(const Field& field, const RequestPattern& pattern, const System& system) {
  const auto action = system.actions.find(pattern.base.action);
  if (action == system.actions.end()) {
    if (!system.adapter.empty() && !pattern.base.action.empty()) return;
    field.fail(unmapped_action(system, pattern.base.action));
  }
  const size_t wanted = action->second.parameters.size();
  if (wanted == pattern.choices.size()) return;
  field.fail(fmt::format(R"("{}" takes {}, not {})", printable(action->first),
                         counted(wanted, "argument"), pattern.choices.size()));
}

}  // namespace

RequestPattern read_pattern(const Field& field, const ScopeReader& reader) {
  const System& system = reader.system;
  RequestPattern pattern{.name = name_of_pattern(field), .nodes = reader.nodes_in(field)};
  for (const int node : pattern.nodes) {
    // A node beyond a list of nodes is refused when they are planned.
    const size_t index = std::min<size_t>(node, system.nodes.size()) - 1;
    if (system.nodes[index].client.protocol == ClientSettings::Protocol::kHttp) {
      pattern.http_nodes.push_back(node);
    }
  }
  if (field.value().object() == nullptr) {
    read_words(field, reader, pattern);
    return pattern;
  }
  field.allow_keys({"action", "arguments", "send", "nodes", "client", "accepted", "reply",
                    "reply_must", "role", "weight", "length"});
  pattern.role = reader.role_in(field);
  if (field.has("weight")) pattern.weight = field.number_or_zero("weight", kMaxBound);
  if (field.has("length")) {
    if (system.inspection.requests.empty())
      field["length"].fail(R"("length" needs the system file's "inspect")");
    pattern.length = read_pointer(field["length"]);
    std::set<std::string> names;
    add_referenced_names(field.value(), names);
    if (!names.contains("length")) {
      field["length"].warn(reader.scope.warnings,
                           R"("length" has no effect, as no word has ${length})");
    }
  }
  if (field.has("action") == field.has("send") || (field.has("send") && field.has("arguments"))) {
    field.fail(R"(a request has either "action" with its "arguments", or "send")");
  }
  if (field.has("send")) read_words(field["send"], reader, pattern);
  if (field.has("arguments")) read_arguments(field["arguments"], reader, pattern);
  if (field.has("action")) {
    pattern.base.action = field["action"].text();
    require_mapped(field, pattern, system);
  }
  if (field.has("client")) pattern.base.client = read_client_name(field["client"]);
  if (field.has("accepted")) pattern.base.accepted = field["accepted"].boolean();
  if (field.has("reply")) pattern.base.reply = field["reply"].data();
  if (field.has("reply_must"))
    pattern.base.reply_must = read_checked_conditions(field["reply_must"], reader.scope.warnings);
  return pattern;
}

}  // namespace met
