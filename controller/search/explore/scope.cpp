#include "search/explore/scope.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/fault_steps.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

using Kind = Fault::Kind;

constexpr Bounds kDefaultBounds{.requests = 4, .faults = 1, .waits = 2, .events = 200};
// Beyond this many nodes, a partition cuts off one at a time: all subsets would be too many.
constexpr size_t kMaxNodesForAllSides = 8;
const std::vector<std::string> kFaultKinds{
    "drop", "duplicate", "reset", "partition", "one_way_partition", "crash", "pause", "skew"};

std::vector<Field> one_or_many(const Field& field) {
  return field.value().array() != nullptr ? field.items() : std::vector{field};
}

// Those above the count are left out, so that --nodes can go below what the file was written for.
std::vector<int> nodes_in(const Field& field, int count) {
  std::vector<int> nodes(count);
  std::iota(nodes.begin(), nodes.end(), 1);
  if (!field.has("nodes")) return nodes;
  nodes = read_node_list(field["nodes"]);
  std::erase_if(nodes, [&](int node) { return node > count; });
  if (nodes.empty()) field["nodes"].fail(fmt::format("none of these is among the {} nodes", count));
  return nodes;
}

Value::Array read_choices(const Field& field, RequestPattern& pattern) {
  Value::Array choices;
  for (const Field& choice : one_or_many(field)) {
    choices.push_back(choice.value());
    const std::string* text = choice.value().text();
    if (text == nullptr) continue;
    for (size_t at = text->find("${"); at != std::string::npos; at = text->find("${", at + 1)) {
      const std::string name = text->substr(at, text->find('}', at) - at + 1);
      pattern.gives_name |= name == "${request}";
      if (name == "${request}" || name == "${earlier}" || name == "${node}") continue;
      choice.fail(
          fmt::format("{} is none of ${{request}}, ${{earlier}} and ${{node}}", printable(name)));
    }
  }
  if (choices.empty()) field.fail("a list of choices is empty");
  return choices;
}

void read_words(const Field& field, RequestPattern& pattern, const std::string& origin) {
  if (field.value().array() != nullptr) {
    for (const Field& word : field.items()) pattern.choices.push_back(read_choices(word, pattern));
  } else if (const auto words = split_words(field.text())) {
    for (const std::string& text : *words) {
      Value word = text;
      word.set_line(field.value().line());
      pattern.choices.push_back(read_choices(Field(word, "send", origin), pattern));
    }
  } else {
    field.fail("a quote is left open");
  }
  if (pattern.choices.empty()) field.fail("the request is empty");
}

void require_mapped(const Field& field, const RequestPattern& pattern, const System& system) {
  const auto action = system.actions.find(pattern.base.action);
  if (action == system.actions.end()) {
    if (!system.adapter.empty() && !pattern.base.action.empty()) return;
    std::vector<std::string> known;
    known.reserve(system.actions.size());
    for (const auto& each : system.actions) known.push_back(each.first);
    field.fail(fmt::format(R"("actions" does not map "{}". {})", printable(pattern.base.action),
                           suggestion(pattern.base.action, known)));
  }
  const size_t wanted = action->second.parameters.size();
  if (wanted == pattern.choices.size()) return;
  field.fail(fmt::format(R"("{}" takes {}, not {})", printable(action->first),
                         counted(wanted, "argument"), pattern.choices.size()));
}

RequestPattern read_pattern(const Field& field, const System& system, int nodes) {
  RequestPattern pattern{.nodes = nodes_in(field, nodes)};
  if (field.value().object() == nullptr) {
    read_words(field, pattern, system.path);
    return pattern;
  }
  field.allow_keys({"action", "arguments", "send", "nodes", "accepted", "reply", "reply_must"});
  if (field.has("action") == field.has("send") || (field.has("send") && field.has("arguments"))) {
    field.fail(R"(a request has either "action" with its "arguments", or "send")");
  }
  if (field.has("send")) read_words(field["send"], pattern, system.path);
  if (field.has("arguments")) {
    for (const Field& argument : field["arguments"].items()) {
      pattern.choices.push_back(read_choices(argument, pattern));
    }
  }
  if (field.has("action")) {
    pattern.base.action = field["action"].text();
    require_mapped(field, pattern, system);
  }
  if (field.has("accepted")) pattern.base.accepted = field["accepted"].boolean();
  if (field.has("reply")) pattern.base.reply = field["reply"].value();
  if (field.has("reply_must")) pattern.base.reply_must = read_conditions(field["reply_must"]);
  return pattern;
}

void add_partitions(const std::vector<int>& nodes, bool one_way, Scope& scope) {
  std::vector<std::vector<int>> sides{{}};
  for (const int node : nodes) {
    const size_t known = nodes.size() <= kMaxNodesForAllSides ? sides.size() : 1;
    for (size_t i = 0; i < known; ++i) {
      sides.push_back(sides[i]);
      sides.back().push_back(node);
    }
  }
  std::ranges::stable_sort(sides, {}, &std::vector<int>::size);
  const bool has_complements = std::ssize(nodes) == scope.nodes && !one_way;
  for (const std::vector<int>& side : sides) {
    const auto others = scope.nodes - std::ssize(side);
    if (side.empty() || others == 0) continue;
    const bool is_larger =
        std::ssize(side) > others || (std::ssize(side) == others && side[0] != 1);
    if (has_complements && is_larger) continue;
    scope.faults.push_back({.kind = Kind::kPartition, .from = side, .one_way = one_way});
  }
}

void add_skews(const Field& field, int node, Scope& scope) {
  if (!field.has("by")) field.fail(R"(a skew needs its size, as in {"kind": "skew", "by": "5s"})");
  for (const Field& size : one_or_many(field["by"])) {
    for (const int sign : {1, -1}) {
      scope.faults.push_back(
          {.kind = Kind::kSkew, .node = node, .skew_ns = sign * size.duration_ns()});
    }
  }
}

const std::string& kind_of(const Field& fault) {
  return kFaultKinds[(fault.value().object() != nullptr ? fault["kind"] : fault)
                         .one_of(kFaultKinds)];
}

void add_fault(const Field& field, Scope& scope) {
  const std::string& kind = kind_of(field);
  const bool takes_message = kind == "drop" || kind == "duplicate";
  if (field.value().object() != nullptr) {
    std::vector<std::string> keys{"kind"};
    if (!takes_message) keys.emplace_back("nodes");
    if (kind == "skew") keys.emplace_back("by");
    field.allow_keys(keys);
  }
  scope.drops |= kind == "drop";
  scope.duplicates |= kind == "duplicate";
  const std::vector<int> nodes = nodes_in(field, scope.nodes);
  if (kind.ends_with("partition")) return add_partitions(nodes, kind != "partition", scope);
  for (const int node : nodes) {
    if (kind == "crash") scope.faults.push_back({.kind = Kind::kCrash, .node = node});
    if (kind == "pause") scope.faults.push_back({.kind = Kind::kPause, .node = node});
    if (kind == "skew") add_skews(field, node, scope);
    for (const int peer : nodes) {
      if (kind != "reset" || peer <= node) continue;
      scope.faults.push_back({.kind = Kind::kReset, .node = node, .peer = peer});
    }
  }
}

void read_faults(const Field& section, const std::string& kinds, Scope& scope) {
  const auto listed = section.has("faults") ? section["faults"].items() : std::vector<Field>();
  if (kinds.empty()) {
    for (const Field& fault : listed) add_fault(fault, scope);
    return;
  }
  if (kinds == "none") return;
  const std::string origin = "--faults";
  for (const std::string_view kind : split(kinds, ',')) {
    const Value name = std::string(kind);
    const auto known = std::ranges::find(listed, kind, kind_of);
    add_fault(known != listed.end() ? *known : Field(name, "kind", origin), scope);
  }
}

void read_bounds(const Field& section, const ScopeOverrides& overrides, Scope& scope) {
  if (section.has("bounds"))
    section["bounds"].allow_keys({"requests", "faults", "waits", "events"});
  const auto bound = [&](const char* key, int64_t given, int standard, int least = 0) {
    if (section.has("bounds") && section["bounds"].has(key)) {
      standard = static_cast<int>(section["bounds"][key].integer(least, kMaxBound));
    }
    return given >= 0 ? static_cast<int>(given) : standard;
  };
  Bounds& bounds = scope.bounds;
  bounds = {bound("requests", overrides.requests, kDefaultBounds.requests),
            bound("faults", overrides.faults, kDefaultBounds.faults),
            bound("waits", overrides.waits, kDefaultBounds.waits)};
  if (scope.requests.empty()) bounds.requests = 0;
  if (scope.faults.empty() && !scope.drops && !scope.duplicates) bounds.faults = 0;
  if (scope.waits.empty()) bounds.waits = 0;
  // Room for each request's message to every node, and its answer.
  const int64_t enough =
      int64_t{2} * scope.nodes * (bounds.requests + bounds.faults + bounds.waits);
  bounds.events =
      bound("events", overrides.events,
            static_cast<int>(std::clamp<int64_t>(enough, kDefaultBounds.events, kMaxBound)), 1);
  if (bounds.requests + bounds.faults + bounds.waits == 0) {
    section.fail("there is nothing to explore: no request, fault or wait is allowed");
  }
}

void read_checks(const Field& checks, const System& system, Scope& scope) {
  checks.allow_keys({"nodes", "agree", "converge", "always", "when_quiet"});
  const bool inspects = !system.inspection.requests.empty();
  for (const Field& check : checks.members()) {
    if (inspects || check.value() == false) continue;
    check.fail(fmt::format(R"("{}" needs the system file's "inspect")", check.name()));
  }
  const auto is_on = [&](const char* key) {
    return checks.has(key) ? checks[key].boolean() : inspects;
  };
  if (inspects) scope.inspected = nodes_in(checks, scope.nodes);
  const bool has_pairs = scope.inspected.size() > 1;
  if (std::ssize(scope.inspected) != scope.nodes) scope.always.among = scope.inspected;
  scope.always.agree = is_on("agree") && has_pairs;
  if (checks.has("always")) scope.always.state_must = read_conditions(checks["always"]);

  Expectation& quiet = scope.when_quiet = scope.always;
  quiet.quiet = true;
  quiet.converged = is_on("converge") && has_pairs;
  quiet.agree &= !quiet.converged;
  quiet.checker = !system.checker.empty();
  if (!checks.has("when_quiet")) return;
  for (Condition& each : read_conditions(checks["when_quiet"])) {
    quiet.state_must.push_back(std::move(each));
  }
}

}  // namespace

Scope read_scope(const System& system, const ScopeOverrides& overrides) {
  const Field root(system.document, "the system file", system.path);
  if (!root.has("explore")) {
    throw InputError(system.path + R"(: there is no "explore" section. Say what clients may ask,)"
                                   R"( as in "explore": {"requests": ["SET key ${request}"]})");
  }
  const Field section = root["explore"];
  section.allow_keys({"requests", "bounds", "faults", "run", "advance", "deliveries", "refusals",
                      "recovery", "checks"});
  Scope scope{.nodes = overrides.nodes > 0 ? static_cast<int>(overrides.nodes) : system.node_count};
  if (section.has("requests")) {
    for (const Field& request : section["requests"].items()) {
      scope.requests.push_back(read_pattern(request, system, scope.nodes));
    }
  }
  read_faults(section, overrides.fault_kinds, scope);
  for (const std::string key : {"run", "advance"}) {
    if (!section.has(key)) continue;
    for (const Field& wait : one_or_many(section[key])) {
      scope.waits.push_back({wait.duration_ns(), key == "run"});
    }
  }
  read_bounds(section, overrides, scope);
  scope.delivers_in_order =
      section.has("deliveries") && section["deliveries"].one_of({"each", "in order"}) == 1;
  scope.extends_refusals =
      section.has("refusals") && section["refusals"].one_of({"skip", "extend"}) == 1;
  if (section.has("recovery")) scope.recovery_ns = section["recovery"].duration_ns();
  if (scope.delivers_in_order && (scope.drops || scope.duplicates)) {
    section["deliveries"].fail(R"(to drop or duplicate a message, "deliveries" must be "each")");
  }
  const Value none = Value::Object();
  read_checks(section.has("checks") ? section["checks"] : Field(none, "checks", system.path),
              system, scope);
  return scope;
}

bool has_checks(const Scope& scope) {
  const Expectation& quiet = scope.when_quiet;
  return quiet.converged || quiet.agree || quiet.checker || !quiet.state_must.empty() ||
         std::ranges::any_of(scope.requests, [](const RequestPattern& pattern) {
           return pattern.base.accepted || pattern.base.reply || !pattern.base.reply_must.empty();
         });
}

}  // namespace met
