// Reads what is checked, and the roles.
#include <fmt/core.h>

#include <algorithm>

#include "explore/scope_fields.hpp"
#include "support/text.hpp"
#include "trace/checked_conditions.hpp"

namespace met {
namespace {

void warn_of_checks_without_pairs(const Field& checks, Scope& scope) {
  if (scope.inspected.size() != 1) return;
  const char* fix = scope.nodes == 1 ? "Explore two nodes or more" : R"(Name two or more "nodes")";
  for (const char* key : {"agree", "converge"}) {
    if (!checks.has(key) || !checks[key].boolean()) continue;
    checks[key].warn(
        scope.warnings,
        fmt::format(R"("{}" compares nothing, as only one node is checked. {})", key, fix));
  }
}

void require_inspection_for(const Field& checks) {
  for (const Field& check : checks.members()) {
    if (check.name() == "log_lacks" || check.name() == "checker") continue;
    const bool is_switch = check.name() == "agree" || check.name() == "converge";
    if (is_switch && check.has_references() ? !check.boolean() : check.value() == false) continue;
    check.fail(fmt::format(R"("{}" needs the system file's "inspect")", check.name()));
  }
}

// Takes from `always` what must be checked after every step of a node, and not just of the trace.
void read_lasting(const Field& checks, const System& system, Scope& scope) {
  Expectation lasting{.among = scope.always.among, .from_now_on = true};
  std::vector<Condition>& always = scope.always.state_must;
  if (scope.simulation || std::ranges::any_of(always, &Condition::compares_states)) {
    lasting.state_must = std::exchange(always, {});
  }
  if (checks.has("log_lacks")) lasting.log_lacks = read_line_patterns(checks["log_lacks"]);
  if (checks.has("checker")) {
    if (system.checker.empty())
      checks["checker"].fail(R"(the system file has no "checker" to ask)");
    lasting.checker = checks["checker"].one_of({"when quiet", "always"}) == 1;
  }
  const auto uses_length = [](const RequestPattern& each) { return each.length.has_value(); };
  const bool reads_states =
      !scope.roles.empty() || std::ranges::any_of(scope.requests, uses_length);
  lasting.inspect = reads_states;
  if (reads_states || !lasting.state_must.empty() || !lasting.log_lacks.empty() ||
      lasting.checker) {
    scope.lasting = std::move(lasting);
  }
}

}  // namespace

void read_roles(const Field& section, const ScopeReader& reader) {
  for (const Field& role : section.members_of("roles")) {
    if (reader.system.inspection.requests.empty())
      role.fail(R"(a role needs the system file's "inspect")");
    reader.scope.roles.push_back(
        {printable(role.name()), read_checked_conditions(role, reader.scope.warnings)});
  }
}

int ScopeReader::role_in(const Field& field) const {
  if (!field.has("role")) return 0;
  if (scope.roles.empty()) field["role"].fail(R"(name the role first, under "roles" in "explore")");
  std::vector<std::string> names;
  names.reserve(scope.roles.size());
  for (const Role& role : scope.roles) names.push_back(role.name);
  return static_cast<int>(field["role"].one_of(names)) + 1;
}

void read_checks(const Field& section, const ScopeReader& reader) {
  const System& system = reader.system;
  Scope& scope = reader.scope;
  const Value none = Value::Object();
  const Field checks =
      section.has("checks") ? section["checks"] : Field(none, "checks", system.path);
  checks.allow_keys({"nodes", "agree", "converge", "always", "when_quiet", "log_lacks", "checker"});
  const bool inspects = !system.inspection.requests.empty();
  if (!inspects) require_inspection_for(checks);
  const auto is_on = [&](const char* key, bool by_default) {
    return checks.has(key) ? checks[key].boolean() : inspects && by_default;
  };
  const auto conditions = [&](const char* key) {
    return checks.has(key)
               ? read_checked_conditions(checks[key], scope.warnings, ConditionsOn::kStates)
               : std::vector<Condition>();
  };
  const bool has_workload = scope.simulation && system.workload;
  scope.asks_agree = is_on("agree", false);
  scope.asks_converge = is_on("converge", false);
  if (inspects) scope.inspected = reader.nodes_in(checks);
  const bool has_pairs = scope.inspected.size() > 1;
  if (std::ssize(scope.inspected) != scope.nodes) scope.always.among = scope.inspected;
  scope.always.agree = is_on("agree", !scope.awaits_recovery) && has_pairs;
  scope.always.state_must = conditions("always");
  read_lasting(checks, system, scope);

  Expectation& quiet = scope.when_quiet = scope.always;
  quiet.quiet = !scope.simulation;
  quiet.history = has_workload;
  // What lasts passes over a node that gives no state, which must not let one escape for good.
  quiet.inspect = scope.lasting && (scope.lasting->inspect || !scope.lasting->state_must.empty());
  // Where a workload says what is right, a state may well show what differs, such as a role.
  quiet.converged = is_on("converge", !has_workload) && has_pairs;
  quiet.agree &= !quiet.converged || scope.asks_agree;
  quiet.checker = !system.checker.empty();
  for (Condition& each : conditions("when_quiet")) quiet.state_must.push_back(std::move(each));
  warn_of_checks_without_pairs(checks, scope);
  if (inspects && checks.has("nodes") && !quiet.converged && !quiet.agree && !quiet.checker &&
      quiet.state_must.empty() && !scope.lasting) {
    checks["nodes"].warn(scope.warnings,
                         R"(no check looks at these "nodes". "agree" and "converge" need two, and )"
                         R"("always" and "when_quiet" a condition)");
  }
}

}  // namespace met
