#include "explore/scope.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "check/executor.hpp"
#include "explore/scope_fields.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/fault_steps.hpp"

namespace met {
namespace {

constexpr Bounds kDefaultBounds{.requests = 4, .faults = 1, .waits = 2, .events = 200};
// In one simulated run.
constexpr int kSimulatedRequests = 3000;
constexpr int kSimulatedFaults = 200;
constexpr int kCrashPointOperations = 10;

// The bound on requests, faults or waits.
struct BoundInUse {
  const char* key;
  const char* flag;
  // As in ScopeOverrides.
  int64_t given;
  // The keys that list what it counts.
  const char* listed_in;
  bool has_any;
};

void warn_of_idle_bound(const Field& section, const BoundInUse& bound, Scope& scope) {
  if (bound.given > 0 && !bound.has_any) {
    section.warn(scope.warnings,
                 fmt::format("{} bounds nothing, as there are no {}. List some in {}", bound.flag,
                             bound.key, bound.listed_in));
  }
  if (bound.given >= 0 || !section.has("bounds") || !section["bounds"].has(bound.key)) return;
  const Field written = section["bounds"][bound.key];
  if (!bound.has_any && written.integer(0, kMaxBound) > 0) {
    written.warn(
        scope.warnings,
        fmt::format(R"("{}" in "bounds" bounds nothing, as there are none. List some in {})",
                    bound.key, bound.listed_in));
  }
  // A 0 that comes from a variable is a way to turn them off.
  if (bound.has_any && written.value() == 0) {
    written.warn(scope.warnings,
                 fmt::format(R"("{0}" in "bounds" is 0, so none of the {0} is tried. Raise it, or )"
                             "give {1}",
                             bound.key, bound.flag));
  }
}

void warn_of_idle_bounds(const Field& section, const ScopeOverrides& overrides, Scope& scope) {
  const bool has_faults = !scope.faults.empty() || scope.drops || scope.duplicates;
  const bool are_faults_off = overrides.fault_kinds == "none" && overrides.faults < 0;
  for (const BoundInUse& bound : std::initializer_list<BoundInUse>{
           {"requests", "--requests", overrides.requests, R"("requests")", !scope.requests.empty()},
           {"faults", "--max-faults", are_faults_off ? 0 : overrides.faults,
            R"("faults" or --faults)", has_faults},
           {"waits", "--waits", overrides.waits, R"("run" or "advance")", !scope.waits.empty()}}) {
    warn_of_idle_bound(section, bound, scope);
  }
  if (overrides.faults == 0 && !overrides.fault_kinds.empty() && has_faults) {
    section.warn(scope.warnings, "--faults has no effect with --max-faults 0. Leave one out");
  }
}

void read_waits(const Field& section, Scope& scope) {
  // A wait of no time still fires the timers that a skew has made due.
  const bool has_skews = std::ranges::count(scope.faults, Fault::Kind::kSkew, &Fault::kind) != 0;
  for (const std::string key : {"run", "advance"}) {
    if (!section.has(key)) continue;
    for (const Field& wait : section[key].one_or_many()) {
      scope.waits.push_back({wait.duration_ns(), key == "run"});
      if (scope.waits.back().duration_ns != 0 || has_skews) continue;
      wait.warn(scope.warnings,
                fmt::format(R"("{}" lets no time pass. Give a longer duration)", key));
    }
  }
}

void read_refusals(const Field& field, const System& system, Scope& scope) {
  scope.extends_refusals = field.one_of({"skip", "extend"}) == 1;
  const auto can_refuse = [](const NodeSettings& node) {
    return node.client.protocol == ClientSettings::Protocol::kResp ||
           node.client.protocol == ClientSettings::Protocol::kHttp || !node.client.refusal.empty();
  };
  if (!scope.extends_refusals) return;
  if (scope.requests.empty()) {
    field.warn(scope.warnings, R"("refusals" has no effect without "requests". Remove it)");
  } else if (std::ranges::none_of(system.nodes, can_refuse)) {
    field.warn(scope.warnings, R"("refusals" has no effect, as no reply counts as a refusal. Say )"
                               R"(which do with "refusal" in "client")");
  }
}

void read_recovery(const Field& field, Scope& scope) {
  scope.recovery_ns = field.duration_ns();
  if (scope.recovery_ns != 0 || field.has_references()) return;
  field.warn(scope.warnings,
             R"(a "recovery" of no time is the same as none. Give a longer one, or remove it)");
}

void read_bounds(const Field& section, const ScopeOverrides& overrides, Scope& scope) {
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
  warn_of_idle_bounds(section, overrides, scope);
  if (bounds.requests + bounds.faults + bounds.waits == 0) {
    // A warning may be the reason, and would not be shown otherwise.
    std::string problem = "there is nothing to explore: no request, fault or wait is allowed";
    for (const std::string& warning : scope.warnings) problem += "\n" + warning;
    section.fail(problem);
  }
}

void read_simulation(const Field& section, const ScopeOverrides& overrides, const System& system,
                     Scope& scope) {
  SimulationLimits& limits = *scope.simulation;
  if (section.has("duration")) limits.duration_ns = section["duration"].duration_ns();
  if (limits.duration_ns < 1'000'000) section["duration"].fail("give a duration of 1ms or more");
  if (section.has("latency")) limits.latency_ns = section["latency"].duration_ns();
  const auto bound = [&](const char* key, int64_t given, int standard) {
    if (given >= 0) return static_cast<int>(given);
    const bool is_written = section.has("bounds") && section["bounds"].has(key);
    return is_written ? static_cast<int>(section["bounds"][key].integer(0, kMaxBound)) : standard;
  };
  const bool has_faults = !scope.faults.empty() || scope.drops || scope.duplicates;
  const bool has_requests = system.workload || !scope.requests.empty();
  scope.bounds = {has_requests ? bound("requests", overrides.requests, kSimulatedRequests) : 0,
                  has_faults ? bound("faults", overrides.faults, kSimulatedFaults) : 0};
  if (scope.bounds.requests + scope.bounds.faults == 0) {
    section.fail(R"(there is nothing to simulate: give a "workload", "requests" or "faults")");
  }
  if (scope.bounds.faults == 0 && overrides.fault_kinds != "none" && overrides.faults != 0) {
    section.warn(scope.warnings, R"(no fault is injected. List some, as in "explore": {"faults": )"
                                 R"(["partition", "crash", "pause"]}, or give --faults none)");
  }
  const auto warn = [&](const Field& where, const std::string& what) {
    where.warn(scope.warnings, what +
                                   " has no effect in a simulation, which lets time pass and "
                                   "delivers messages by itself. It is for another --strategy");
  };
  for (const char* key : {"run", "advance", "deliveries", "refusals"}) {
    if (section.has(key)) warn(section[key], fmt::format(R"("{}")", key));
  }
  for (const Field& each : section.members_of("bounds")) {
    if (each.name() == "waits" || each.name() == "events") warn(each, '"' + each.name() + '"');
  }
  if (overrides.waits >= 0) warn(section, "--waits");
  if (overrides.events >= 0) warn(section, "--events");
}

// The bound on requests is then one on those that succeed, as the first ones mostly find no leader.
void read_crash_points(const Field& section, const ScopeOverrides& overrides, const System& system,
                       Scope& scope) {
  if (std::ranges::none_of(scope.faults, ends_node) || scope.bounds.faults == 0 ||
      scope.bounds.requests == 0) {
    section.fail(
        R"(--strategy crash-points needs a "workload" or "requests", and a fault to apply at each )"
        "point: give --faults power_loss, or crash");
  }
  if (std::erase_if(scope.faults, std::not_fn(ends_node)) != 0 || scope.drops || scope.duplicates) {
    section.warn(scope.warnings,
                 "--strategy crash-points applies only crashes and power losses. Leave the other "
                 "faults out with --faults");
  }
  const auto is_limited = [](const Fault& fault) {
    return fault.role != 0 ||
           (fault.kind == Fault::Kind::kPowerLoss && fault.node != 0 && !fault.may_fall_in_step);
  };
  if (std::ranges::any_of(scope.faults, is_limited)) {
    section.warn(
        scope.warnings,
        R"(--strategy crash-points takes every point, whatever a fault's "role" and "in_step" say)");
  }
  scope.drops = scope.duplicates = false;
  scope.disk_use = std::max(scope.disk_use, DiskUse::kFollowed);
  const bool is_bounded =
      overrides.requests >= 0 || (section.has("bounds") && section["bounds"].has("requests"));
  const int operations = is_bounded ? scope.bounds.requests : kCrashPointOperations;
  scope.simulation->crash_point_operations = operations;
  scope.bounds.requests = system.workload ? std::max(operations, kSimulatedRequests) : operations;
}

void read_short_schedules(const Field& section, const ScopeOverrides& overrides,
                          const System& system, Scope& scope) {
  if (system.workload && scope.requests.empty()) {
    section.fail(fmt::format(R"(--strategy {} takes the "requests" of "explore", and there are )"
                             R"(none. Only --strategy simulate runs the "workload")",
                             overrides.strategy));
  }
  const auto warn = [&](const Field& where) {
    where.warn(
        scope.warnings,
        fmt::format(R"("{}" has no effect, as it is for --strategy simulate)", where.name()));
  };
  if (system.workload) warn(Field(*system.document.find("workload"), "workload", system.path));
  for (const char* key : {"duration", "latency"}) {
    if (section.has(key)) warn(section[key]);
  }
  read_waits(section, scope);
  read_bounds(section, overrides, scope);
  scope.delivers_in_order =
      section.has("deliveries") && section["deliveries"].one_of({"each", "in order"}) == 1;
  if (section.has("refusals")) read_refusals(section["refusals"], system, scope);
  if (scope.delivers_in_order && (scope.drops || scope.duplicates)) {
    section["deliveries"].fail(R"(to drop or duplicate a message, "deliveries" must be "each")");
  }
}

void warn_of_excluded_requests(const Field& section, Scope& scope) {
  const auto needs_reply = [](const RequestPattern& pattern) {
    return pattern.base.accepted || pattern.base.reply;
  };
  if (scope.bounds.faults != 0 && std::ranges::any_of(scope.faults, slows_or_fails_calls) &&
      std::ranges::any_of(scope.requests, needs_reply)) {
    section["requests"].warn(
        scope.warnings,
        R"(a request with "accepted" or "reply" must be answered at once, so it is not sent to a node whose disk or )"
        R"(threads are under a fault. "reply_must" holds whenever the reply comes)");
  }
}

}  // namespace

void ScopeReader::require_nodes_in(const Field& field) const {
  if (!field.has("nodes")) return;
  const int highest = read_node_list(field["nodes"]).back();
  const int count = std::max(system.node_count, scope.nodes);
  if (highest <= count) return;
  field["nodes"].fail(fmt::format(R"(there is no node {} among {}. Correct "nodes"{})", highest,
                                  count, system.nodes_are_listed ? "" : ", or raise --nodes"));
}

std::vector<int> ScopeReader::nodes_in(const Field& field) const {
  std::vector<int> nodes(scope.nodes);
  std::iota(nodes.begin(), nodes.end(), 1);
  if (!field.has("nodes")) return nodes;
  require_nodes_in(field);
  nodes = read_node_list(field["nodes"]);
  std::erase_if(nodes, [&](int node) { return node > scope.nodes; });
  if (nodes.empty()) {
    field["nodes"].fail(fmt::format("none of these is among the {}", counted(scope.nodes, "node")));
  }
  return nodes;
}

Scope read_scope(const System& system, const ScopeOverrides& overrides) {
  const Field root(system.document, "the system file", system.path);
  if (!root.has("explore") && !system.workload) {
    throw InputError(system.path + R"(: there is no "explore" section. Say what clients may ask,)"
                                   R"( as in "explore": {"requests": ["SET key ${request}"]})");
  }
  Scope scope{.nodes = overrides.nodes > 0 ? static_cast<int>(overrides.nodes) : system.node_count};
  Variables variables(system, scope.warnings);
  variables.add("nodes", scope.nodes);
  const ScopeReader reader{system, variables, scope};
  const Value none = Value::Object();
  const Field section =
      (root.has("explore") ? root["explore"] : Field(none, "explore", system.path))
          .filled_by(variables);
  section.allow_keys({"requests", "bounds", "faults", "run", "advance", "deliveries", "refusals",
                      "recovery", "checks", "recover_within", "roles", "duration", "latency"});
  if (section.has("bounds"))
    section["bounds"].allow_keys({"requests", "faults", "waits", "events"});
  read_roles(section, reader);
  for (const Field& request : section.items_of("requests")) {
    scope.requests.push_back(read_pattern(request, reader));
    scope.requests.back().base.pattern = static_cast<int>(scope.requests.size());
  }
  read_faults(section, overrides.fault_kinds, reader);
  const bool takes_crash_points = overrides.strategy == "crash-points";
  if (overrides.strategy == "simulate" || takes_crash_points ||
      (overrides.strategy.empty() && system.workload)) {
    scope.simulation.emplace();
    read_simulation(section, overrides, system, scope);
    if (takes_crash_points) read_crash_points(section, overrides, system, scope);
  } else {
    read_short_schedules(section, overrides, system, scope);
  }
  if (section.has("recovery")) read_recovery(section["recovery"], scope);
  if (section.has("recover_within"))
    scope.recover_within_ns = section["recover_within"].duration_ns();
  scope.awaits_recovery = scope.simulation || section.has("recover_within");
  if (scope.simulation && system.workload) {
    const Field workload = root["workload"].filled_by(variables);
    static_cast<void>(reader.nodes_in(workload));
    scope.workload_role = reader.role_in(workload);
  }
  read_checks(section, reader);
  warn_of_excluded_requests(section, scope);
  return scope;
}

Scope with_time_to_recover(Scope scope) {
  scope.awaits_recovery = true;
  if (!scope.asks_agree) scope.always.agree = scope.when_quiet.agree = false;
  return scope;
}

bool has_checks(const Scope& scope) {
  const Expectation& quiet = scope.when_quiet;
  if (scope.lasting && (!scope.lasting->state_must.empty() || !scope.lasting->log_lacks.empty()))
    return true;
  return quiet.history || quiet.converged || quiet.agree || quiet.checker ||
         !quiet.state_must.empty() ||
         std::ranges::any_of(scope.requests, [](const RequestPattern& pattern) {
           return expects_of_reply(pattern.base);
         });
}

}  // namespace met
