// Turns a workload's operations into requests, for `expand_operation` of plan.hpp.
#include <fmt/core.h>

#include <algorithm>

#include "support/errors.hpp"
#include "support/text.hpp"
#include "system/plan.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

// What an operation of that name must have as its value, if this one has not.
const char* lacking_value(const Workload& workload, const Request& request, int nodes) {
  const Value& value = request.value;
  if (request.operation == "read") return value.is_null() ? nullptr : R"(no "value")";
  if (request.operation == "cas") {
    const Value::Array* pair = value.array();
    const auto is_integer = [](const Value& each) { return each.integer() != nullptr; };
    const bool fits =
        pair != nullptr && pair->size() == 2 && std::ranges::all_of(*pair, is_integer);
    return fits ? nullptr : R"(two integers as its "value", the old and the new)";
  }
  if (request.operation != workload.change()) {
    const bool fits = value.is_null() || (value.integer() != nullptr && *value.integer() >= 1 &&
                                          *value.integer() <= nodes);
    return fits ? nullptr : R"(the number of a node as its "value")";
  }
  if (!workload.operations.at(request.operation).uses_value && value != 1) {
    return R"(the "value" 1, as its request has no ${value})";
  }
  return value.integer() != nullptr ? nullptr : R"(an integer as its "value")";
}

void require_fitting(const System& system, const Request& request, int nodes) {
  const auto fail = [&](const std::string& problem) {
    throw InputError(fmt::format("{}: {} ({})", system.path, problem, describe(request)));
  };
  if (!system.workload) fail(R"(a trace has an operation, and there is no "workload")");
  const Workload& workload = *system.workload;
  if (!workload.operations.contains(request.operation)) {
    std::vector<std::string> known;
    known.reserve(workload.operations.size());
    for (const auto& each : workload.operations) known.push_back(each.first);
    fail("the workload has no such operation. " + suggestion(request.operation, known));
  }
  if (const char* lack = lacking_value(workload, request, nodes)) {
    fail(fmt::format("this operation must have {}", lack));
  }
  if (std::ranges::count(workload.admin, request.operation) != 0) return;
  // Recovery reads just these, and requests with no ${key} have only one.
  for (int key = 1; key <= workload.keys; ++key) {
    if (request.key == key_name(key)) return;
  }
  fail(fmt::format(R"(the "key" must be {}{})", key_name(1),
                   workload.keys > 1 ? " to " + key_name(workload.keys) : ""));
}

std::string line_for_program(const Workload& workload, const NodePlan& node,
                             const Request& request) {
  Value line = Value::Object{{"f", request.operation}};
  if (!request.key.empty()) line.set("key", request.key);
  line.set("value", request.value);
  line.set("node", node.number);
  line.set("host", node.names.at("address"));
  line.set("port", node.port);
  line.set("address", fmt::format("{}:{}", node.names.at("address"), node.port));
  line.set("timeout_ms", workload.timeout_ns / 1'000'000);
  return to_json(line);
}

}  // namespace

RequestWords expand_operation(const System& system, const std::vector<NodePlan>& nodes,
                              const Request& request) {
  require_fitting(system, request, static_cast<int>(nodes.size()));
  const Workload& workload = *system.workload;
  const NodePlan& node = nodes[request.node - 1];
  if (!workload.program.empty()) return {line_for_program(workload, node, request)};
  Names names = node.names;
  names["request"] = std::to_string(request.number);
  if (std::ranges::count(workload.admin, request.operation) != 0) {
    const int64_t target = request.value.is_null() ? request.node : *request.value.integer();
    for (const std::string part : {"address", "port"}) {
      names["target." + part] = nodes[target - 1].names.at(part);
    }
    names["target"] = std::to_string(target);
  } else {
    names["key"] = request.key;
    const Value::Array* pair = request.value.array();
    if (pair != nullptr) names["old"] = to_json(pair->front());
    if (!request.value.is_null())
      names["value"] = to_json(pair != nullptr ? pair->back() : request.value);
  }
  ExpansionLimit limit;
  return expand_request(workload.operations.at(request.operation).request, node, names, limit);
}

}  // namespace met
