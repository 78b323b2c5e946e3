#include "model/foreign/model_mapping.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "model/met_event.hpp"
#include "model/tla_json.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"
#include "trace/trace_file.hpp"

namespace met {
namespace {

bool is_nothing(const Value& value) {
  return (is_empty(value) && !value.is_null()) || value == 0 || value == false;
}

bool names_nodes(std::string_view key) {
  return key == "node" || key == "peer" || key == "from" || key == "to";
}

}  // namespace

ModelMapping::ModelMapping(const ModelSection& section, std::string origin)
    : section_(section.value, "model", section.origin),
      variables_(&section.variables),
      origin_(std::move(origin)) {
  if (section.value.is_null()) {
    throw InputError(fmt::format(
        R"({}: to run another tool's output, {} needs a "model" section; see docs/model-formats.md)",
        origin_, section.origin));
  }
  section_.allow_keys({"nodes", "action", "events", "state", "pending"});
  read_node_names();
  if (is_empty(section_["state"].value())) section_["state"].fail("this would check nothing");
  if (maps_events()) check_events();
  check_references(section_);
}

void ModelMapping::read_node_names() {
  const Field nodes = section_["nodes"];
  if (nodes.value().array() == nullptr) {
    const int64_t count = nodes.integer(1, kMaxNodes);
    for (int64_t node = 1; node <= count; ++node) node_names_.emplace_back(node);
    return;
  }
  if (nodes.items().empty() || nodes.items().size() > kMaxNodes) {
    nodes.fail(fmt::format("list the names of 1 to {} nodes", kMaxNodes));
  }
  for (const Field& name : nodes.items()) {
    if (std::ranges::count(node_names_, name.value()) != 0) name.fail("the node is listed twice");
    node_names_.push_back(name.value());
  }
}

void ModelMapping::check_events() const {
  for (const Field& rule : section_["events"].members()) {
    rule.allow_keys({"parameters", "event",    "number",    "node",  "action",  "arguments",
                     "send",       "accepted", "reply",     "cause", "from",    "to",
                     "containing", "nth",      "for",       "peer",  "one_way", "ahead",
                     "behind",     "client",   "reply_must"});
    static_cast<void>(rule["event"].text());
  }
}

void ModelMapping::fail(const ForeignStep& step, const Field& cause,
                        const std::string& problem) const {
  throw InputError(fmt::format("{}:{}: {} (mapped at {})", origin_, std::max<size_t>(step.line, 1),
                               problem, cause.place()));
}

Value ModelMapping::fill(const Field& pattern, const ForeignStep& step, const Value& names,
                         const Value* before) const {
  const NameScope scope = [&](std::string_view name) -> const Value& {
    if (const Value* own = names.find(name)) return *own;
    if (name == "before" && before != nullptr) return *before;
    if (const Value* variable = step.variables.find(name)) return *variable;
    if (const Value* constant = step.constants ? step.constants->find(name) : nullptr) {
      return *constant;
    }
    if (const Value* variable = variables_->find(name)) return *variable;
    throw ReferenceError(missing_key(name, {&names, &step.variables}));
  };
  try {
    return filled(pattern.value(), scope);
  } catch (const ReferenceError& error) {
    fail(step, pattern,
         fmt::format(R"("{}" cannot be filled in. {})", printable(pattern.name()), error.what()));
  }
}

Field ModelMapping::rule_for(const Value& before, const ForeignStep& step) const {
  const Field events = section_["events"];
  const std::string action = section_.has("action")
                                 ? to_plain_text(fill(section_["action"], step, {}, &before))
                                 : step.action;
  if (action.empty()) {
    fail(step, events, R"(the step names no action. Say with "action" which variable holds it)");
  }
  if (!events.has(action)) {
    fail(step, events, "the action has no event. " + missing_key(action, {&events.value()}));
  }
  return events[action];
}

Value ModelMapping::parameters_of(const ForeignStep& step, const Field& rule) {
  const Value::Array* values = step.parameters.array();
  if (!rule.has("parameters")) return step.parameters;
  const std::vector<Field> names = rule["parameters"].items();
  if (values == nullptr) {
    // A reference to any other missing parameter is an error.
    for (const Field& name : names) {
      if (step.parameters.find(name.text()) != nullptr) continue;
      if (step.variables.find(name.text()) == nullptr) continue;
      parameter_warnings_.insert(fmt::format(
          R"({0}: {1} records no parameter "{2}" of "{3}", so ${{{2}}} is the variable of that name)",
          printable(name.place()), printable(origin_), printable(name.text()),
          printable(rule.name())));
    }
    return step.parameters;
  }
  if (names.size() != values->size()) {
    fail(step, rule["parameters"],
         fmt::format("the action has {} here, not {}. Only recent TLCs print them",
                     counted(values->size(), "parameter"), names.size()));
  }
  Value named;
  for (size_t i = 0; i < names.size(); ++i) named.set(names[i].text(), (*values)[i]);
  return named;
}

int ModelMapping::node_number(const Value& name, const ForeignStep& step,
                              const Field& cause) const {
  const auto found = std::ranges::find(node_names_, name);
  if (found == node_names_.end()) {
    fail(step, cause,
         fmt::format("{} is none of the nodes {}", printable(to_json(name)),
                     printable(to_spaced_json(node_names_))));
  }
  return static_cast<int>(found - node_names_.begin()) + 1;
}

// A node's name may itself be a list.
Value ModelMapping::node_numbers(const Value& names, const ForeignStep& step,
                                 const Field& cause) const {
  if (names.array() == nullptr || std::ranges::count(node_names_, names) != 0) {
    return node_number(names, step, cause);
  }
  Value::Array numbers;
  for (const Value& name : *names.array()) numbers.emplace_back(node_number(name, step, cause));
  return numbers;
}

Event ModelMapping::event(const Value& before, const ForeignStep& step) {
  const Value* declared_before = before.find(kEventVariable);
  const Value* declared = step.variables.find(kEventVariable);
  if (!maps_events() && declared_before != nullptr && declared != nullptr) {
    return event_between(*declared_before, *declared, nodes(),
                         fmt::format("{}:{}", origin_, step.line));
  }
  const Field rule = rule_for(before, step);
  const Value parameters = parameters_of(step, rule);
  Value written;
  for (const Field& field : rule.members()) {
    if (field.name() == "parameters") continue;
    Value value = fill(field, step, parameters, &before);
    if (names_nodes(field.name())) value = node_numbers(value, step, field);
    value.set_line(field.value().line());
    written.set(field.name(), std::move(value));
  }
  try {
    return event_from_value(written, "the event");
  } catch (const InputError& error) {
    const std::string message = error.what();
    fail(step, rule, message.substr(message.find(": ") + 2));
  }
}

Expectation ModelMapping::expectation(const ForeignStep& step, GraphBuilder& builder) {
  Expectation expected{.quiet = section_.has("pending") &&
                                is_nothing(fill(section_["pending"], step, {}))};
  for (const Value& name : node_names_) {
    expected.states.push_back(
        builder.value(fill(section_["state"], step, Value::Object{{"node", name}})));
  }
  has_quiet_state_ |= expected.quiet;
  return expected;
}

Trace ModelMapping::trace(const Behaviour& behaviour) {
  GraphBuilder values;
  TraceStorage& storage = *values.storage();
  Trace trace{.nodes = nodes(), .storage = values.storage()};
  std::set<int> numbers;
  const Value* before = nullptr;
  for (const ForeignStep& step : behaviour) {
    Event taken = before == nullptr ? Check{} : event(*before, step);
    if (auto* request = std::get_if<Request>(&taken)) {
      if (request->number == 0) request->number = static_cast<int>(numbers.size()) + 1;
      if (!numbers.insert(request->number).second) {
        fail(step, section_, fmt::format("there is already a request number {}", request->number));
      }
    }
    trace.steps.push_back({storage.add(std::move(taken)), storage.add(expectation(step, values))});
    before = &step.variables;
  }
  return trace;
}

std::vector<std::string> ModelMapping::warnings() const {
  std::vector<std::string> all(parameter_warnings_.begin(), parameter_warnings_.end());
  const auto add = [&](const char* key, const std::string& problem) {
    all.push_back(fmt::format(R"({}: "{}" {})", printable(section_[key].place()), key, problem));
  };
  if (section_.has("action") && !maps_events()) add("action", R"(has no effect without "events")");
  if (section_.has("pending") && !has_quiet_state_) {
    add("pending", fmt::format("is empty, 0 or false in no state of {}, so it checks nothing. It "
                               "must be one collection or count of all messages",
                               printable(origin_)));
  }
  return all;
}

}  // namespace met
