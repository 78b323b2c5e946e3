#include "trace/trace_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "support/text.hpp"
#include "trace/bytes.hpp"
#include "trace/checked_conditions.hpp"
#include "trace/expectations.hpp"
#include "trace/fault_steps.hpp"
#include "trace/fields.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

constexpr const char* kFormat = "met-trace";
constexpr int kVersion = 1;
// As many as `explore` may put into one.
constexpr size_t kMaxSteps = 1'000'000;

std::vector<std::string> read_words(const Field& field) {
  std::vector<std::string> words;
  if (field.value().array() != nullptr) {
    for (const Field& word : field.items()) {
      words.push_back(word.has("bytes") ? read_bytes(word) : to_plain_text(word.value()));
    }
  } else if (auto split = split_words(field.text())) {
    words = std::move(*split);
  } else {
    field.fail("a quote is left open");
  }
  if (words.empty()) field.fail("the request is empty");
  return words;
}

// Whether it fits the workload shows when it is sent.
void read_operation(const Field& step, Request& request) {
  request.operation = step["operation"].text();
  if (request.operation.empty()) step.fail("the operation has no name");
  if (!step.has("client")) step.fail(R"(an operation needs the name of its "client")");
  if (step.has("key")) request.key = step["key"].text();
  if (step.has("value")) request.value = step["value"].value();
}

Request read_request(const Field& step, std::vector<std::string>& warnings) {
  std::vector<std::string> keys{"event",    "number",    "node",       "client",
                                "action",   "arguments", "send",       "operation",
                                "accepted", "reply",     "reply_must", "expect"};
  if (step.has("operation")) keys.insert(keys.end(), {"key", "value"});
  step.allow_keys(keys);
  Request request{.number = step.number_or_zero("number", INT32_MAX),
                  .node = static_cast<int>(step["node"].integer(1, kMaxNodes))};
  const auto is_given = [&](const char* key) { return step.has(key); };
  if (std::ranges::count_if(std::array{"action", "send", "operation"}, is_given) != 1 ||
      (step.has("arguments") && !step.has("action"))) {
    step.fail(
        R"(a request has either "action" with its "arguments", or "send", or an "operation")");
  }
  if (step.has("operation")) read_operation(step, request);
  if (step.has("send")) request.words = read_words(step["send"]);
  if (step.has("action")) request.action = step["action"].text();
  if (step.has("action") && request.action.empty()) step.fail("the action has no name");
  if (step.has("arguments")) {
    for (const Field& item : step["arguments"].items()) request.arguments.push_back(item.value());
  }
  if (step.has("client")) request.client = read_client_name(step["client"]);
  if (step.has("accepted")) request.accepted = step["accepted"].boolean();
  if (step.has("reply")) request.reply = step["reply"].value();
  if (step.has("reply_must"))
    request.reply_must = read_checked_conditions(step["reply_must"], warnings);
  return request;
}

Latency read_latency(const Field& step) {
  step.allow_keys({"event", "least", "most", "expect"});
  const int64_t most_ns = step["most"].duration_ns();
  const Latency latency{step.has("least") ? step["least"].duration_ns() : most_ns, most_ns};
  if (latency.least_ns > most_ns) step.fail(R"("least" is above "most")");
  return latency;
}

Recover read_recover(const Field& step, std::vector<std::string>& warnings) {
  step.allow_keys({"event", "within", "converged", "state_must", "among", "inspect", "expect"});
  Recover recover{.within_ns = step["within"].duration_ns(),
                  .converged = step.has("converged") && step["converged"].boolean()};
  if (step.has("state_must")) {
    recover.state_must =
        read_checked_conditions(step["state_must"], warnings, ConditionsOn::kStates);
  }
  if (std::ranges::any_of(recover.state_must, &Condition::needs_earlier_states)) {
    step["state_must"].fail("a condition on earlier states cannot be waited for");
  }
  recover.inspect = step.has("inspect") && step["inspect"].boolean();
  if (step.has("among")) recover.among = read_node_list(step["among"]);
  return recover;
}

Event read_event(const Field& step, std::vector<std::string>& warnings) {
  std::vector<std::string> kinds = fault_names();
  kinds.insert(kinds.end(), {"request", "deliver", "settle", "run", "advance", "check", "start",
                             "latency", "recover"});
  const size_t index = step["event"].one_of(kinds);
  if (index < fault_names().size()) return read_fault(static_cast<Fault::Kind>(index), step);
  const std::string& kind = kinds[index];
  if (kind == "request") return read_request(step, warnings);
  if (kind == "deliver") return read_selection(step);
  if (kind == "latency") return read_latency(step);
  if (kind == "recover") return read_recover(step, warnings);
  if (kind == "start") {
    step.allow_keys({"event", "seed", "clocks_differ", "expect"});
    return Start{static_cast<uint64_t>(step["seed"].integer(0, INT64_MAX)),
                 step.has("clocks_differ") && step["clocks_differ"].boolean()};
  }
  if (kind == "run" || kind == "advance") {
    step.allow_keys({"event", "for", "expect"});
    return PassTime{.duration_ns = step["for"].duration_ns(), .delivering = kind == "run"};
  }
  step.allow_keys({"event", "expect"});
  return kind == "settle" ? Event(Settle{}) : Event(Check{});
}

// `numbers` are those of the requests so far.
void warn_of_idle_selection(const Field& step, const Event& event, const std::set<int>& numbers,
                            std::vector<std::string>& warnings) {
  const auto* fault = std::get_if<Fault>(&event);
  const Delivery* selection = fault != nullptr ? &fault->selection : std::get_if<Delivery>(&event);
  if (selection == nullptr) return;
  if (selection->cause != 0 && !numbers.contains(selection->cause)) {
    step["cause"].warn(warnings,
                       fmt::format(R"(no message can have the "cause" {}, as no request before )"
                                   "this step has that number",
                                   selection->cause));
  }
  if (step.has("containing") && selection->containing.empty()) {
    step["containing"].warn(
        warnings, R"("containing" is empty, so every message matches. Give a text, or remove it)");
  }
}

struct EventWriter {
  Value operator()(const Request& request) const {
    Value value = Value::Object{{"event", "request"}};
    if (request.number != 0) value.set("number", request.number);
    value.set("node", request.node);
    if (!request.client.empty()) value.set("client", request.client);
    if (!request.operation.empty()) {
      value.set("operation", request.operation);
      if (!request.key.empty()) value.set("key", request.key);
      if (!request.value.is_null()) value.set("value", request.value);
    } else if (request.action.empty()) {
      Value::Array words;
      words.reserve(request.words.size());
      for (const std::string& word : request.words) words.push_back(bytes_to_value(word));
      value.set("send", std::move(words));
    } else {
      value.set("action", request.action);
      if (!request.arguments.empty()) value.set("arguments", request.arguments);
    }
    if (request.accepted) value.set("accepted", *request.accepted);
    if (request.reply) value.set("reply", *request.reply);
    if (!request.reply_must.empty()) value.set("reply_must", to_value(request.reply_must));
    return value;
  }
  Value operator()(const Delivery& delivery) const {
    return selection_to_value("deliver", delivery);
  }
  Value operator()(const Fault& fault) const { return fault_to_value(fault); }
  Value operator()(const PassTime& time) const {
    return Value::Object{{"event", time.delivering ? "run" : "advance"},
                         {"for", format_duration(time.duration_ns)}};
  }
  Value operator()(const Settle& /*unused*/) const { return Value::Object{{"event", "settle"}}; }
  Value operator()(const Check& /*unused*/) const { return Value::Object{{"event", "check"}}; }
  Value operator()(const Start& start) const {
    Value value = Value::Object{{"event", "start"}, {"seed", start.seed}};
    if (start.clocks_differ) value.set("clocks_differ", true);
    return value;
  }
  Value operator()(const Latency& latency) const {
    Value value = Value::Object{{"event", "latency"}};
    if (latency.least_ns != latency.most_ns) value.set("least", format_duration(latency.least_ns));
    value.set("most", format_duration(latency.most_ns));
    return value;
  }
  Value operator()(const Recover& recover) const {
    Value value =
        Value::Object{{"event", "recover"}, {"within", format_duration(recover.within_ns)}};
    if (recover.inspect) value.set("inspect", true);
    if (recover.converged) value.set("converged", true);
    if (!recover.state_must.empty()) value.set("state_must", to_value(recover.state_must));
    if (!recover.among.empty()) {
      value.set("among", Value::Array(recover.among.begin(), recover.among.end()));
    }
    return value;
  }
};

}  // namespace

std::string read_client_name(const Field& field) {
  if (field.text().empty()) field.fail(R"(the "client" has no name)");
  return field.text();
}

bool is_trace_document(const Value& document) {
  const Value* format = document.find("format");
  return format != nullptr && *format == kFormat;
}

Event event_from_value(const Value& value, const std::string& origin) {
  // Only a trace file can hold the keys that are warned of.
  std::vector<std::string> warnings;
  return read_event(Field(value, "event", origin), warnings);
}

Value event_to_value(const Event& event) { return std::visit(EventWriter(), event); }

Trace trace_from_document(const Value& document, const std::string& origin) {
  const Field root(document, "trace", origin);
  static_cast<void>(root["format"].one_of({kFormat}));
  root.require_version(kVersion);
  root.allow_keys({"format", "version", "description", "nodes", "start_time", "steps", "failure"});
  auto storage = std::make_shared<TraceStorage>();
  Trace trace{.nodes = root.number_or_zero("nodes", kMaxNodes), .storage = storage};
  if (root.has("start_time")) trace.start_time = root["start_time"].date();
  std::set<int> numbers;
  if (const auto* steps = root["steps"].value().array(); steps && steps->size() > kMaxSteps) {
    root["steps"].fail(fmt::format("over the limit of {} steps", with_commas(kMaxSteps)));
  }
  for (const Field& step : root["steps"].items()) {
    Event event = read_event(step, trace.warnings);
    warn_of_idle_selection(step, event, numbers, trace.warnings);
    if (std::holds_alternative<Start>(event) && !trace.steps.empty()) {
      step.fail(R"("start" can only be the first step. "restart" starts one node again)");
    }
    if (auto* request = std::get_if<Request>(&event)) {
      if (request->number == 0) request->number = static_cast<int>(numbers.size()) + 1;
      if (!numbers.insert(request->number).second) {
        step.fail(fmt::format("there is already a request number {}", request->number));
      }
    }
    if (trace.nodes != 0 && highest_node(event) > trace.nodes) {
      step.fail(fmt::format("there is no node {} among {}", highest_node(event), trace.nodes));
    }
    trace.steps.push_back({.event = storage->add(std::move(event))});
    if (step.has("expect")) {
      const Expectation* expected = trace.steps.back().expected =
          storage->add(read_expectation(step["expect"], trace.nodes, *storage, trace.warnings));
      warn_of_idle_checks(step["expect"], *expected, trace.nodes, trace.warnings);
      for (const LaterReplies& later : expected->later_replies) {
        if (numbers.contains(later.request)) continue;
        step.fail(fmt::format("no request number {} has been sent by now", later.request));
      }
    }
  }
  return trace;
}

Value trace_to_document(const Trace& trace) {
  Value document = Value::Object{{"format", kFormat}, {"version", kVersion}};
  if (trace.nodes != 0) document.set("nodes", trace.nodes);
  if (trace.start_time) document.set("start_time", format_date(*trace.start_time));
  Value::Array steps;
  for (const Step& step : trace.steps) {
    steps.push_back(event_to_value(*step.event));
    if (step.expected == nullptr) continue;
    Value expected = expectation_to_value(*step.expected, trace.nodes);
    if (!expected.object()->empty()) steps.back().set("expect", std::move(expected));
  }
  document.set("steps", std::move(steps));
  return document;
}

}  // namespace met
