#include "cluster/mapping.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "node/outputs.hpp"
#include "protocol/client.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"
#include "trace/verdict.hpp"

namespace met {
namespace {

// Parsed states take about ten times the bytes of their text.
constexpr size_t kMaxRememberedBytes = size_t{16} << 20;
constexpr size_t kMaxRememberedStates = 50'000;

// Whether any scalar or empty container of `whole` is still in `rest`.
bool has_survivor(const Value& whole, const Value* rest) {
  if (rest == nullptr) return false;
  if (whole.object() != nullptr && !whole.object()->empty()) {
    return std::ranges::any_of(*whole.object(), [&](const Value::Member& member) {
      return has_survivor(member.value, rest->find(member.key));
    });
  }
  if (whole.array() == nullptr || whole.array()->empty()) return whole == *rest;
  for (size_t i = 0; rest->array() != nullptr && i < whole.array()->size(); ++i) {
    if (has_survivor((*whole.array())[i], &(*rest->array())[i])) return true;
  }
  return false;
}

bool has_scalar(const Value& value) {
  if (value.array() != nullptr) return std::ranges::any_of(*value.array(), has_scalar);
  if (value.object() == nullptr) return !value.is_null();
  return std::ranges::any_of(*value.object(), has_scalar, &Value::Member::value);
}

Failed no_state(int node, const std::string& problem) {
  return Failed({.node = node, .summary = fmt::format("node {}'s inspection {}", node, problem)});
}

}  // namespace

std::string unmapped_action(const System& system, const std::string& action) {
  std::vector<std::string> known;
  known.reserve(system.actions.size());
  for (const auto& each : system.actions) known.push_back(each.first);
  return fmt::format(R"("actions" does not map the action "{}". {})", printable(action),
                     suggestion(action, known));
}

const ClientSettings& program_protocol() {
  static const ClientSettings lines{ClientSettings::Protocol::kLines};
  return lines;
}

Mapping::Mapping(const System& system, const std::vector<NodePlan>& plans)
    : system_(system), plans_(plans), actual_(plans.size()), first_states_(plans.size()) {
  for (const NodePlan& plan : plans) {
    OwnRequests& own = own_requests_.emplace_back();
    for (const auto& words : plan.inspect)
      own.inspection.push_back(encode_request(plan.client, words));
    for (const auto& words : plan.reset) own.reset.push_back(encode_request(plan.client, words));
  }
}

void Mapping::remember_for(const Owner& owner) {
  if (owner && owner == owner_) return;
  owner_ = owner;
  requests_.clear();
  expected_.clear();
}

HelperProgram& Mapping::adapter() {
  if (!adapter_) adapter_ = std::make_unique<HelperProgram>(system_, system_.adapter, "adapter");
  return *adapter_;
}

RequestWords Mapping::words_of(const Request& request) {
  if (!request.operation.empty()) return expand_operation(system_, plans_, request);
  if (request.action.empty()) return request.words;
  if (const auto action = system_.actions.find(request.action); action != system_.actions.end()) {
    return expand_action(action->second, plans_[request.node - 1], request);
  }
  if (system_.adapter.empty()) {
    throw InputError(system_.path + ": " + unmapped_action(system_, request.action));
  }
  const Value answer = adapter().ask(Value::Object{{"ask", "request"},
                                                   {"node", request.node},
                                                   {"nodes", plans_.size()},
                                                   {"request", request.number},
                                                   {"action", request.action},
                                                   {"arguments", request.arguments}},
                                     "request");
  const std::string origin = "the adapter's answer";
  RequestWords words;
  for (const Field& word : Field(answer, "request", origin).items()) {
    words.push_back(to_plain_text(word.value()));
  }
  return words;
}

const ClientSettings& Mapping::protocol_of(const Request& request) const {
  const bool is_for_program =
      !request.operation.empty() && system_.workload && !system_.workload->program.empty();
  return is_for_program ? program_protocol() : plans_[request.node - 1].client;
}

const std::string& Mapping::bytes_of(const Request& request, const Owner& owner) {
  remember_for(owner);
  auto known = requests_.find(&request);
  if (known == requests_.end()) {
    std::string bytes = encode_request(protocol_of(request), words_of(request));
    known = requests_.emplace(&request, std::move(bytes)).first;
  }
  return known->second;
}

const std::vector<std::string>& Mapping::inspection_of(int node) const {
  if (own_requests_[node - 1].inspection.empty()) {
    throw InputError(fmt::format(
        R"({}: node {}'s state is to be checked, which needs "inspect" and a "client" protocol)",
        system_.path, node));
  }
  return own_requests_[node - 1].inspection;
}

const std::vector<std::string>& Mapping::reset_of(int node) const {
  return own_requests_[node - 1].reset;
}

Value Mapping::answer_in(int node, size_t request, std::string_view reply) const {
  const NodePlan& plan = plans_[node - 1];
  const auto words = [&] { return printable(joined(plan.inspect[request], " ")); };
  if (is_refusal(plan.client, reply)) {
    throw no_state(node, fmt::format(R"("{}" was answered with an error: {})", words(),
                                     printable(reply_text(plan.client, reply))));
  }
  if (!system_.inspection.parse_as_json) return decode_reply(plan.client, reply);
  const std::string text = reply_text(plan.client, reply);
  try {
    return parse_json(text, "the answer");
  } catch (const InputError& error) {
    throw no_state(node, fmt::format(R"("{}" gave "{}": {}. "format": "reply" takes any answer)",
                                     words(), printable(text), error.what()));
  }
}

State Mapping::comparable(const Value& whole, StatesSeen if_ignored) {
  Value value = whole;
  for (const Pointer& pattern : system_.inspection.ignore) drop(value, pattern);
  if (states_seen_ < StatesSeen::kConstant) {
    StatesSeen seen = has_scalar(value) ? StatesSeen::kConstant : StatesSeen::kEmpty;
    if (!has_survivor(whole, &value)) seen = if_ignored;
    states_seen_ = std::max(states_seen_, seen);
  }
  const Digest digest = digest_bytes(to_canonical_json(value));
  return {std::move(value), digest};
}

std::shared_ptr<const State> Mapping::actual_state(int node, std::string_view replies) {
  auto& remembered = actual_[node - 1];
  if (const auto known = remembered.find(replies); known != remembered.end()) return known->second;

  const auto& requests = system_.inspection.requests;
  Value answer;
  std::string_view rest = replies;
  for (size_t i = 0; i < requests.size(); ++i) {
    const auto length = payload_as<uint32_t>(rest);
    Value part = answer_in(node, i, rest.substr(sizeof length, length));
    rest.remove_prefix(sizeof length + length);
    if (requests.size() == 1 && requests[i].first.empty()) {
      answer = std::move(part);
    } else {
      answer.set(requests[i].first, std::move(part));
    }
  }
  const Value* selected = follow(answer, system_.inspection.select);
  if (selected == nullptr) {
    throw no_state(node, fmt::format("has nothing at {}: {}", to_string(system_.inspection.select),
                                     printable(to_json(answer))));
  }
  Value value = *selected;
  if (!system_.adapter.empty()) {
    value = adapter().ask(
        Value::Object{
            {"ask", "state"}, {"node", node}, {"nodes", plans_.size()}, {"answer", value}},
        "state");
  }

  actual_bytes_ += replies.size();
  if (actual_bytes_ > kMaxRememberedBytes) {
    for (auto& each : actual_) each.clear();
    actual_bytes_ = 0;
  }
  auto state = std::make_shared<const State>(comparable(value, StatesSeen::kIgnored));
  remembered.emplace(replies, state);
  std::optional<Digest>& first = first_states_[node - 1];
  if (!first) first = state->digest;
  if (*first != state->digest) states_seen_ = StatesSeen::kChanging;
  return state;
}

const State& Mapping::expected_state(const Value& state, const Owner& owner) {
  remember_for(owner);
  if (expected_.size() > kMaxRememberedStates) expected_.clear();
  auto known = expected_.find(&state);
  if (known == expected_.end())
    known = expected_.emplace(&state, comparable(state, StatesSeen::kExpectedIgnored)).first;
  return known->second;
}

}  // namespace met
