#include "report/recording.hpp"

#include <fmt/core.h>

#include "support/text.hpp"

namespace met {
namespace {

const std::vector<std::string> kFates{"pending", "delivered", "lost"};
const std::vector<std::string> kKinds{"request", "delivery", "timer", "loss", "fault", "note"};

using States = std::vector<std::shared_ptr<const Value>>;

Value to_value(const RecordedMessage& message) {
  return Value::Object{{"from", message.from},
                       {"to", message.to},
                       {"cause", message.cause},
                       {"payload", message.payload},
                       {"fate", std::string(name_of(message.fate))}};
}

Value to_value(const Moment& moment) {
  Value value = Value::Object{{"kind", kKinds[static_cast<size_t>(moment.kind)]},
                              {"node", moment.node},
                              {"text", moment.text}};
  if (!moment.payload.empty()) value.set("payload", moment.payload);
  if (moment.message) value.set("message", *moment.message);
  if (!moment.sent.empty()) value.set("sent", Value::Array(moment.sent.begin(), moment.sent.end()));
  if (!moment.replies.empty()) {
    value.set("replies", Value::Array(moment.replies.begin(), moment.replies.end()));
  }
  return value;
}

// Holds only the states that differ from those `before`.
Value to_value(const RecordedStep& step, const States& before) {
  Value::Array moments;
  moments.reserve(step.moments.size());
  for (const Moment& moment : step.moments) moments.push_back(to_value(moment));
  Value changed;
  Value::Array unknown;
  for (size_t i = 0; i < std::max(before.size(), step.states.size()); ++i) {
    const Value* old = i < before.size() ? before[i].get() : nullptr;
    const Value* now = i < step.states.size() ? step.states[i].get() : nullptr;
    if (now == old) continue;
    if (now == nullptr) {
      unknown.emplace_back(i + 1);
    } else {
      changed.set(std::to_string(i + 1), *now);
    }
  }
  Value unmet;
  for (const auto& [node, state] : step.unmet) unmet.set(std::to_string(node), state);

  Value value = Value::Object{{"moments", std::move(moments)}};
  if (!changed.is_null()) value.set("states", std::move(changed));
  if (!unknown.empty()) value.set("unknown", std::move(unknown));
  if (!unmet.is_null()) value.set("unmet", std::move(unmet));
  return value;
}

// The file may have come from anywhere.
std::string safe_text(const Field& field) { return printable(field.text(), SIZE_MAX); }

int node_named_by(const Field& member, int nodes) {
  const int64_t node = parse_integer(member.name()).value_or(0);
  if (node < 1 || node > nodes) {
    member.fail(fmt::format(R"(there is no node "{}" among {})", printable(member.name()), nodes));
  }
  return static_cast<int>(node);
}

Moment read_moment(const Field& field, int nodes, int64_t messages) {
  Moment moment{.kind = Moment::Kind(field["kind"].one_of(kKinds)),
                .node = static_cast<int>(field["node"].integer(0, nodes)),
                .text = safe_text(field["text"])};
  if (field.has("payload")) moment.payload = safe_text(field["payload"]);
  if (field.has("message")) moment.message = field["message"].integer(0, messages - 1);
  for (const Field& sent : field.items_of("sent")) {
    moment.sent.push_back(sent.integer(0, messages - 1));
  }
  for (const Field& reply : field.items_of("replies")) moment.replies.push_back(safe_text(reply));
  return moment;
}

}  // namespace

std::string_view name_of(RecordedMessage::Fate fate) { return kFates[static_cast<size_t>(fate)]; }

Value recording_to_value(const Recording& recording) {
  Value::Array messages;
  messages.reserve(recording.messages.size());
  for (const RecordedMessage& message : recording.messages) messages.push_back(to_value(message));
  Value::Array steps;
  States before;
  for (const RecordedStep& step : recording.steps) {
    steps.push_back(to_value(step, before));
    before = step.states;
  }
  return Value::Object{{"messages", std::move(messages)}, {"steps", std::move(steps)}};
}

Recording read_recording(const Field& field, int nodes) {
  Recording recording;
  for (const Field& message : field["messages"].items()) {
    recording.messages.push_back({.from = static_cast<int>(message["from"].integer(1, nodes)),
                                  .to = static_cast<int>(message["to"].integer(1, nodes)),
                                  .cause = static_cast<int>(message["cause"].integer(0, INT32_MAX)),
                                  .payload = safe_text(message["payload"]),
                                  .fate = RecordedMessage::Fate(message["fate"].one_of(kFates))});
  }
  States states(nodes);
  for (const Field& each : field["steps"].items()) {
    RecordedStep& step = recording.steps.emplace_back();
    for (const Field& moment : each["moments"].items()) {
      step.moments.push_back(read_moment(moment, nodes, std::ssize(recording.messages)));
    }
    if (step.moments.empty()) each.fail("a recorded step has at least one moment");
    for (const Field& state : each.members_of("states")) {
      states[node_named_by(state, nodes) - 1] = std::make_shared<const Value>(state.value());
    }
    for (const Field& node : each.items_of("unknown")) states[node.integer(1, nodes) - 1].reset();
    step.states = states;
    for (const Field& state : each.members_of("unmet")) {
      step.unmet[node_named_by(state, nodes)] = state.value();
    }
  }
  return recording;
}

}  // namespace met
