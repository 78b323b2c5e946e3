#include "trace/trace_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "support/text.hpp"
#include "trace/bytes.hpp"
#include "trace/checked_conditions.hpp"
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

Request read_request(const Field& step, std::vector<std::string>& warnings) {
  step.allow_keys({"event", "number", "node", "client", "action", "arguments", "send", "accepted",
                   "reply", "reply_must", "expect"});
  Request request{.number = step.number_or_zero("number", INT32_MAX),
                  .node = static_cast<int>(step["node"].integer(1, kMaxNodes))};
  if (step.has("action") == step.has("send") || (step.has("send") && step.has("arguments"))) {
    step.fail(R"(a request has either "action" with its "arguments", or "send")");
  }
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

Event read_event(const Field& step, std::vector<std::string>& warnings) {
  std::vector<std::string> kinds = fault_names();
  kinds.insert(kinds.end(), {"request", "deliver", "settle", "run", "advance", "check"});
  const size_t index = step["event"].one_of(kinds);
  if (index < fault_names().size()) return read_fault(static_cast<Fault::Kind>(index), step);
  const std::string& kind = kinds[index];
  if (kind == "request") return read_request(step, warnings);
  if (kind == "deliver") return read_selection(step);
  if (kind == "run" || kind == "advance") {
    step.allow_keys({"event", "for", "expect"});
    return PassTime{.duration_ns = step["for"].duration_ns(), .delivering = kind == "run"};
  }
  step.allow_keys({"event", "expect"});
  return kind == "settle" ? Event(Settle{}) : Event(Check{});
}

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

Expectation read_expectation(const Field& field, int nodes, TraceStorage& storage,
                             std::vector<std::string>& warnings) {
  field.allow_keys(
      {"states", "quiet", "converged", "agree", "state_must", "checker", "among", "later_replies"});
  const auto is_set = [&](const char* key) { return field.has(key) && field[key].boolean(); };
  Expectation expected{.quiet = is_set("quiet"),
                       .converged = is_set("converged"),
                       .agree = is_set("agree"),
                       .checker = is_set("checker")};
  if (field.has("state_must"))
    expected.state_must = read_checked_conditions(field["state_must"], warnings);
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

bool uses_among(const Expectation& expected) {
  return expected.converged || expected.agree || expected.checker || !expected.state_must.empty();
}

void warn_of_idle_checks(const Field& field, const Expectation& expected, int nodes,
                         std::vector<std::string>& warnings) {
  if (!uses_among(expected) && !expected.quiet && !field.has("states") &&
      !field.has("later_replies") && !field.has("state_must")) {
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
  if (!expected.among.empty() && uses_among(expected)) {
    value.set("among", Value::Array(expected.among.begin(), expected.among.end()));
  }
  return value;
}

struct EventWriter {
  Value operator()(const Request& request) const {
    Value value = Value::Object{{"event", "request"}};
    if (request.number != 0) value.set("number", request.number);
    value.set("node", request.node);
    if (!request.client.empty()) value.set("client", request.client);
    if (request.action.empty()) {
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
  root.allow_keys({"format", "version", "description", "nodes", "steps", "failure"});
  auto storage = std::make_shared<TraceStorage>();
  Trace trace{.nodes = root.number_or_zero("nodes", kMaxNodes), .storage = storage};
  std::set<int> numbers;
  if (const auto* steps = root["steps"].value().array(); steps && steps->size() > kMaxSteps) {
    root["steps"].fail(fmt::format("over the limit of {} steps", with_commas(kMaxSteps)));
  }
  for (const Field& step : root["steps"].items()) {
    Event event = read_event(step, trace.warnings);
    warn_of_idle_selection(step, event, numbers, trace.warnings);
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
