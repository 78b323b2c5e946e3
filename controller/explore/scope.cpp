#include "explore/scope.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "explore/scope_fields.hpp"
#include "support/errors.hpp"
#include "trace/fault_steps.hpp"

namespace met {
namespace {

constexpr Bounds kDefaultBounds{.requests = 4, .faults = 1, .waits = 2, .events = 200};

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
  scope.asks_agree = checks.has("agree") && is_on("agree");
  scope.asks_converge = checks.has("converge") && is_on("converge");
  if (inspects) scope.inspected = nodes_in(checks, scope.nodes);
  const bool has_pairs = scope.inspected.size() > 1;
  if (std::ssize(scope.inspected) != scope.nodes) scope.always.among = scope.inspected;
  scope.always.agree = is_on("agree") && has_pairs;
  if (checks.has("always")) scope.always.state_must = read_conditions(checks["always"]);

  Expectation& quiet = scope.when_quiet = scope.always;
  quiet.quiet = true;
  quiet.converged = is_on("converge") && has_pairs;
  quiet.agree &= !quiet.converged || scope.asks_agree;
  quiet.checker = !system.checker.empty();
  if (!checks.has("when_quiet")) return;
  for (Condition& each : read_conditions(checks["when_quiet"])) {
    quiet.state_must.push_back(std::move(each));
  }
}

}  // namespace

std::vector<int> nodes_in(const Field& field, int count) {
  std::vector<int> nodes(count);
  std::iota(nodes.begin(), nodes.end(), 1);
  if (!field.has("nodes")) return nodes;
  nodes = read_node_list(field["nodes"]);
  std::erase_if(nodes, [&](int node) { return node > count; });
  if (nodes.empty()) field["nodes"].fail(fmt::format("none of these is among the {} nodes", count));
  return nodes;
}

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
  for (const Field& request : section.items_of("requests")) {
    scope.requests.push_back(read_pattern(request, system, scope.nodes));
    scope.requests.back().base.pattern = static_cast<int>(scope.requests.size());
  }
  read_faults(section, overrides.fault_kinds, scope);
  for (const std::string key : {"run", "advance"}) {
    if (!section.has(key)) continue;
    for (const Field& wait : section[key].one_or_many()) {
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
