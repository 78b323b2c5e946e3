#include "trace/expectations.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/text.hpp"
#include "trace/checked_conditions.hpp"
#include "trace/fault_steps.hpp"

namespace met {
namespace {

std::vector<LaterReplies> read_later_replies(const Field& field) {
  std::vector<LaterReplies> all;
  for (const Field& request : field.members()) {
    const int64_t number = parse_index(request.name()).value_or(0);
    if (number < 1 || number > INT32_MAX) {
      request.fail(
          fmt::format(R"("{}" is not the number of a request)", printable(request.name())));
    }
    all.push_back({.request = static_cast<int>(number)});
    for (const Field& reply : request.items()) all.back().replies.push_back(reply.value());
  }
  return all;
}

bool uses_among(const Expectation& expected) {
  return expected.converged || expected.agree || expected.checker || !expected.state_must.empty() ||
         expected.inspect;
}

void require_lasting_checks(const Field& field) {
  for (const char* key : {"states", "quiet", "converged", "agree", "later_replies", "history"}) {
    if (!field.has(key) || field[key].value() == false) continue;
    field[key].fail(
        fmt::format(R"("{}" cannot hold "from_now_on". Put it on a "check" step of its own)", key));
  }
}

}  // namespace

Expectation read_expectation(const Field& field, int nodes, TraceStorage& storage,
                             std::vector<std::string>& warnings) {
  field.allow_keys({"states", "quiet", "converged", "agree", "state_must", "checker", "among",
                    "later_replies", "history", "log_lacks", "inspect", "from_now_on"});
  const auto is_set = [&](const char* key) { return field.has(key) && field[key].boolean(); };
  Expectation expected{.quiet = is_set("quiet"),
                       .converged = is_set("converged"),
                       .agree = is_set("agree"),
                       .checker = is_set("checker"),
                       .history = is_set("history"),
                       .inspect = is_set("inspect"),
                       .from_now_on = is_set("from_now_on")};
  if (expected.from_now_on) require_lasting_checks(field);
  if (field.has("log_lacks")) expected.log_lacks = read_line_patterns(field["log_lacks"]);
  if (field.has("state_must"))
    expected.state_must =
        read_checked_conditions(field["state_must"], warnings, ConditionsOn::kStates);
  if (field.has("among")) {
    expected.among = read_node_list(field["among"], nodes == 0 ? kMaxNodes : nodes);
  }
  if (field.has("later_replies"))
    expected.later_replies = read_later_replies(field["later_replies"]);
  if (!field.has("states")) return expected;
  if (field["states"].has("all")) {
    if (nodes == 0) field.fail(R"(a state for "all" needs the trace to say how many "nodes")");
    expected.states.assign(nodes, storage.add_state(field["states"]["all"].value()));
  }
  for (const Field& state : field["states"].members()) {
    if (state.name() == "all") continue;
    const int64_t node = parse_index(state.name()).value_or(0);
    if (node < 1 || node > (nodes == 0 ? kMaxNodes : nodes)) {
      state.fail(fmt::format(R"("{}" is neither "all" nor the number of one of the nodes)",
                             printable(state.name())));
    }
    expected.states.resize(std::max<size_t>(expected.states.size(), node));
    expected.states[node - 1] = storage.add_state(state.value());
  }
  return expected;
}

void warn_of_idle_checks(const Field& field, const Expectation& expected, int nodes,
                         std::vector<std::string>& warnings) {
  if (!uses_among(expected) && !expected.quiet && !expected.history && expected.log_lacks.empty() &&
      !field.has("states") && !field.has("later_replies") && !field.has("state_must")) {
    field.warn(warnings, R"("expect" checks nothing, as it turns no check on. A check that is )"
                         "false is off, and does not expect the opposite");
  } else if (field.has("among") && !uses_among(expected)) {
    field["among"].warn(warnings, R"("among" has no effect: it applies only to "converged", )"
                                  R"("agree", "state_must" and "checker". Add one, or remove it)");
  }
  if (expected.among.size() == 1 && (expected.converged || expected.agree)) {
    field["among"].warn(warnings,
                        fmt::format(R"("{}" compares nothing "among" one node. Name two or more)",
                                    expected.converged ? "converged" : "agree"));
  }
  if (field.has("later_replies") && expected.later_replies.empty()) {
    field["later_replies"].warn(
        warnings, R"("later_replies" names no request, so it checks nothing. To expect that )"
                  R"(request 1 has had none, write {"1": []})");
  }
  if (!field.has("states")) return;
  const Field states = field["states"];
  if (expected.states.empty()) {
    states.warn(warnings, R"("states" names no node, so it checks nothing. To expect an empty )"
                          R"(state, write {"1": {}})");
  } else if (states.has("all") && std::ssize(*states.value().object()) > nodes) {
    states["all"].warn(warnings,
                       R"("all" holds for no node, as each has a state of its own. Remove it)");
  }
}

Value expectation_to_value(const Expectation& expected, int nodes) {
  Value value = Value::Object();
  const auto& states = expected.states;
  const auto like_first = [&](const Value* state) {
    return state != nullptr && (state == states[0] || *state == *states[0]);
  };
  Value by_node;
  if (nodes > 1 && std::ssize(states) == nodes && std::ranges::all_of(states, like_first)) {
    by_node.set("all", *states[0]);
  } else {
    for (size_t i = 0; i < states.size(); ++i) {
      if (states[i] != nullptr) by_node.set(std::to_string(i + 1), *states[i]);
    }
  }
  if (!by_node.is_null()) value.set("states", std::move(by_node));
  Value later;
  for (const auto& [request, replies] : expected.later_replies)
    later.set(std::to_string(request), replies);
  if (!later.is_null()) value.set("later_replies", std::move(later));
  if (expected.quiet) value.set("quiet", true);
  if (expected.converged) value.set("converged", true);
  if (expected.agree) value.set("agree", true);
  if (!expected.state_must.empty()) value.set("state_must", to_value(expected.state_must));
  if (expected.checker) value.set("checker", true);
  if (expected.history) value.set("history", true);
  Value::Array patterns;
  for (const LinePattern& pattern : expected.log_lacks) patterns.emplace_back(pattern.text());
  if (!patterns.empty()) value.set("log_lacks", std::move(patterns));
  if (expected.inspect) value.set("inspect", true);
  if (expected.from_now_on) value.set("from_now_on", true);
  if (!expected.among.empty() && uses_among(expected)) {
    value.set("among", Value::Array(expected.among.begin(), expected.among.end()));
  }
  return value;
}

}  // namespace met
